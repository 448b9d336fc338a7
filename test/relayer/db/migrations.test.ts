import assert from "node:assert/strict";
import { test } from "node:test";
import { current, recorded } from "../../../scripts/migration-hashes.ts";

test("no recorded migration has changed", () => {
  for (const [name, hash] of Object.entries(recorded)) {
    assert.equal(current[name], hash, `${name} has changed, and databases that ran it will not. Add a migration.`);
  }
});

test("every migration is recorded, new ones last", () => {
  assert.deepEqual(Object.keys(current), Object.keys(recorded), "Run: node scripts/migration-hashes.ts");
  assert.deepEqual(Object.keys(current), Object.keys(current).sort());
});
