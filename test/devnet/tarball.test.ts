import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openTarball } from "../../scripts/build/tarball.ts";
import { scratchFolder } from "../support/process.ts";

test("a tarball is used only with the right hash, fetched again if damaged, and then read from the cache", async () => {
  const [spec, cache] = [scratchFolder(), scratchFolder()];
  writeFileSync(join(spec, "package.json"), '{ "name": "sample", "version": "1.0.0" }');
  const file = "sample-1.0.0.tgz";
  const path = join(cache, file);
  execFileSync("npm", ["pack", spec, "--loglevel=error", "--pack-destination", cache]);
  const integrity = `sha512-${createHash("sha512").update(readFileSync(path)).digest("base64")}`;

  await assert.rejects(openTarball({ spec, file, integrity: "sha512-other" }, cache), /not sha512-other/);
  assert.equal(existsSync(path), false);

  writeFileSync(path, "cut short");
  await openTarball({ spec, file, integrity }, cache);
  rmSync(join(spec, "package.json"));
  const read = await openTarball({ spec, file, integrity }, cache);
  assert.match(await read("package.json"), /"sample"/);
});
