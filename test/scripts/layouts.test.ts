import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratchFolder } from "../support/process.ts";
import { hardhat, ROOT } from "./commands.ts";

/** A copy of the layout files, as if the fields of the roles' namespace had been different when they were written. */
function filesWith(change: (fields: unknown[]) => void) {
  const folder = scratchFolder();
  cpSync(join(ROOT, "storage-layouts"), folder, { recursive: true });
  const path = join(folder, "PushComm.json");
  const layout = JSON.parse(readFileSync(path, "utf8"));
  change(layout.namespaces["erc7201:belfry.storage.Roles"]);
  writeFileSync(path, JSON.stringify(layout));
  return { folder, read: () => readFileSync(path, "utf8") };
}

test("the layout files describe the contracts", async () => {
  assert.match(await hardhat(["layouts", "--check"]).succeeds(), /up to date/);
});

test("an appended field makes a file stale, and a refresh mends it", async () => {
  const { folder, read } = filesWith((fields) => fields.pop());
  await hardhat(["layouts", "--check", "--folder", folder]).fails(/Stale: .*PushComm\.json/);
  await hardhat(["layouts", "--folder", folder]).succeeds();
  assert.match(read(), /"label": "governance"/);
});

test("a refresh refuses reordered fields and writes nothing", async () => {
  const { folder, read } = filesWith((fields) => fields.reverse());
  const before = read();
  await hardhat(["layouts", "--folder", folder]).fails(/PushComm is incompatible/);
  assert.equal(read(), before);
});
