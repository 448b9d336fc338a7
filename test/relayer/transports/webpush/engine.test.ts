import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { checkEncryption } from "../../../../cli/doctor/encryption.ts";
import { newKey, openSite } from "../../../support/hubless.ts";
import { scratchFolder } from "../../../support/process.ts";

const ENGINE = new URL("../../../../relayer/transports/webpush/engine.ts", import.meta.url);

/** What a process chooses if `koffi`, in it and in its self-check, is what this function body returns. */
async function choiceWith(koffi: string) {
  const preload = join(scratchFolder(), "koffi.mjs");
  writeFileSync(
    preload,
    `import Module from "node:module";
    const load = Module._load;
    const altering = (real, name, alter) => ({ load(path) {
      const library = real().load(path);
      return { func: (signature) => (signature.includes(name) ? alter : (same) => same)(library.func(signature)) };
    } });
    Module._load = (name, ...rest) => name === "koffi" ? ((real) => { ${koffi} })(() => load(name, ...rest)) : load(name, ...rest);`,
  );
  const program = `const { chooseEngine } = await import("${ENGINE}"); console.log(JSON.stringify(await chooseEngine(true)))`;
  const env = { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(preload)}` };
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { env });
  return JSON.parse(stdout);
}

test("a process outlives every way in which native encryption can fail, and falls back", async () => {
  const faults = [
    [`return load("koffi-that-is-missing", ...rest)`, /koffi is not installed/],
    [
      `return { load: () => ({ func: (signature) => real().load(null).func(signature.replace("SHA256", "SHA9")) }) }`,
      /SHA9_Init/,
    ],
    [
      `return altering(real, "EC_KEY_generate_key", () => () => process.kill(process.pid, "SIGKILL"))`,
      /ended with SIGKILL/,
    ],
    [
      `return altering(real, "SHA256_Update", (call) => (state, input, length) => call(state, input, length - 1))`,
      /authenticate/,
    ],
    [
      `return altering(real, "EC_POINT_oct2point", (call) => { let calls = 0; return (...args) => calls++ ? 1 : call(...args) })`,
      /off the curve was accepted/,
    ],
    [
      `const once = (call) => { let calls = 0; return (key) => calls++ ? 1 : call(key) };
      return altering(() => altering(real, "EC_KEY_set_private_key", () => () => 0), "EC_KEY_generate_key", once)`,
      /came twice/,
    ],
  ] as const;
  for (const [koffi, cause] of faults) {
    const { reason, ...choice } = await choiceWith(koffi);
    assert.deepEqual(choice, { engine: "node:crypto", failed: true });
    assert.match(reason, cause);
  }
});

test("the setting picks the engine that delivers, and the metrics and doctor name it", async (t) => {
  const site = await openSite();
  t.after(site.stop);
  const owner = newKey();
  for (const [nativeEncryption, engine, told] of [
    [true, "native", /^Native/],
    [false, "node:crypto", /^node:crypto, because push.nativeEncryption is false/],
  ] as const) {
    await site.start({ channels: [{ address: owner.address, name: "News" }], push: { threads: 1, nativeEncryption } });
    const reader = await site.subscriber(owner.address);
    const sender = site.clientOf();
    await sender.signIn(owner);
    await sender.send(owner.address, { title: engine });
    assert.equal(await reader.nextTitle(), engine);

    const metrics = await (await fetch(`${site.url}/metrics`)).text();
    assert.deepEqual(metrics.match(/^belfry_push_encryption.*/gm), [`belfry_push_encryption{engine="${engine}"} 1`]);
    const { status, detail } = await checkEncryption(nativeEncryption);
    assert.equal(status, "ok");
    assert.match(detail, told);
  }
});
