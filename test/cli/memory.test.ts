import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";

const moduleAt = (path: string) => JSON.stringify(new URL(`../../${path}`, import.meta.url));

/** The size in MB to which the young generation grows after `setup`, while many new objects stay alive. */
async function youngGenerationAfter(setup: string, flags: string[] = []) {
  const program = `
    import { setImmediate } from "node:timers/promises";
    import { getHeapSpaceStatistics } from "node:v8";
    import { allowSomeGrowth, saveMemory } from ${moduleAt("cli/v8.ts")};
    ${setup}
    const kept = [];
    for (let turn = 0; turn < 150; turn++) {
      kept[turn % 50] = Array.from({ length: 10_000 }, (_, index) => ({ index, turn }));
      await setImmediate();
    }
    console.log(getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").space_size / 2 ** 20);`;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [
    ...flags,
    "--input-type=module",
    "-e",
    program,
  ]);
  assert.equal(stderr, "", "V8 knows every flag");
  return Math.round(Number(stdout));
}

test("the command holds the young generation at 16 MB, unless the operator has sized it", async () => {
  const asCommand = "saveMemory(); allowSomeGrowth();";
  assert.equal(await youngGenerationAfter(asCommand), 16);
  assert.ok((await youngGenerationAfter(asCommand, ["--max-semi-space-size=64"])) > 16);
});

test("the library leaves V8 as it is", async () => {
  assert.ok((await youngGenerationAfter(`await import(${moduleAt("relayer/index.ts")});`)) > 16);
});
