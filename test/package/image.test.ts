// Builds deploy/Dockerfile in a folder that has only installed the package, and runs the image. buildah needs no daemon.
import assert from "node:assert/strict";
import { cpSync, existsSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { probePort } from "../../devnet/ports.ts";
import { startProgram } from "../../devnet/program.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { without } from "../support/prerequisite.ts";
import { scratchFolder } from "../support/process.ts";

describe("the image", { skip: without("buildah") || withoutPostgres() }, async () => {
  const { installed } = await import("./installed.ts");
  const { folder, run } = await import("./outside.ts");
  const store = scratchFolder();
  const storage = ["--root", join(store, "root"), "--runroot", join(store, "run"), "--storage-driver", "vfs"];
  const buildah = async (...args: string[]) => (await run("buildah", [...storage, ...args])).trim();
  const build = (...args: string[]) =>
    buildah("build", "--isolation=chroot", "--pull-never", "--format=docker", ...args);

  const [devnet, postgres] = await Promise.all([startTestDevnet({ relayer: false }), startPostgres()]);
  after(() => Promise.all([devnet.stop(), postgres.stop()]));

  /** No image can be pulled here, so the base is this Node with the libraries that it needs. */
  async function buildBase() {
    const context = scratchFolder();
    for (const library of (await run("ldd", [process.execPath])).match(/\/\S+/g))
      cpSync(realpathSync(library), join(context, "files", library));
    cpSync(process.execPath, join(context, "files/usr/local/bin/node"));
    writeFileSync(join(context, "Dockerfile"), "FROM scratch\nCOPY files /\nENV PATH=/usr/local/bin\n");
    await build("--tag=localhost/base", context);
  }
  await buildBase();
  const base = "--build-arg=BASE=localhost/base";

  test("a build that would put .env in the image fails", async () => {
    const context = scratchFolder();
    cpSync(join(installed, "deploy/Dockerfile"), join(context, "Dockerfile"));
    writeFileSync(join(context, ".env"), "");
    await assert.rejects(build(base, context), /AssertionError.*\.env must stay out of the image/);
  });

  test("it holds no key, is not root, reports its health, delivers a push, and stops when asked", async (t) => {
    const { vapid, database: _, host: __, ...settings } = devnet.relayerConfig;
    const config = { ...settings, vapid: { subject: vapid.subject } };
    writeFileSync(join(folder, "belfry.config.ts"), `export default ${JSON.stringify(config)};`, { mode: 0o600 });
    writeFileSync(join(folder, ".env"), `BELFRY_VAPID_PRIVATE_KEY=${vapid.privateKey}\n`);
    await run("sh", ["-c", "cp -i node_modules/belfry/deploy/* ."]);
    await build(base, "--tag=localhost/belfry", ".");

    const { config: image } = JSON.parse(await buildah("inspect", "--type=image", "localhost/belfry")).Docker;
    assert.ok(image.Env.includes("BELFRY_HOST=0.0.0.0"));
    const container = await buildah("from", "--pull-never", "localhost/belfry");
    const files = await buildah("mount", container);
    assert.deepEqual(
      ["app/belfry.config.ts", "app/.env"].map((path) => existsSync(join(files, path))),
      [true, false],
    );

    const port = await probePort(0);
    const variables = [
      `BELFRY_VAPID_PRIVATE_KEY=${vapid.privateKey}`,
      `BELFRY_DATABASE_URL=${postgres.url}`,
      "BELFRY_HOST=127.0.0.1",
      `BELFRY_PORT=${port}`,
    ];
    const inside = (command: string[]) => [
      "run",
      "--isolation=chroot",
      ...variables.map((variable) => `--env=${variable}`),
      container,
      "--",
      ...command,
    ];
    const checkHealth = () => buildah(...inside(image.Healthcheck.Test.slice(1)));
    await assert.rejects(checkHealth(), /ECONNREFUSED/);
    const probe = "fs.writeFileSync('.belfry/probe', ''), String(process.getuid())";
    assert.equal(await buildah(...inside(["node", "-p", probe])), "1000");

    const started = scratchFolder();
    const relayer = await startProgram("buildah", [...storage, ...inside([...image.Entrypoint, ...image.Cmd])], {
      ready: /relaying at (\S+)\s/,
    });
    t.after(relayer.stop);
    const [, url] = relayer.ready;
    assert.equal(url, `http://127.0.0.1:${port}`);
    await relayerReady(url);
    await checkHealth();

    const [channel, reader] = [await devnet.newAccount(), await devnet.newAccount()];
    await devnet.createChannel(channel);
    await devnet.write(devnet.hub, reader, devnet.hub.comm, "subscribe", [channel.address]);
    const { device } = await devnet.subscriber(reader, url);
    await devnet.notify(devnet.hub, channel, "0+1+From the image+");
    assert.equal(JSON.parse((await device.next()).text).notification.title, "From the image");

    await relayer.stop();
    const written = await run("find", [join(files, "app"), "-type", "f", "-newer", started]);
    assert.equal(written, "", "Compose makes the image read-only");
    await assert.rejects(checkHealth(), /ECONNREFUSED/);
  });
});
