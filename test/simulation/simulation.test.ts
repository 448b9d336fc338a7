import assert from "node:assert/strict";
import { test } from "node:test";
import { withoutPostgres } from "../support/postgres.ts";
import { FAULTS, planOf } from "./plan.ts";
import { type Options, SimulationFailure, simulate } from "./simulate.ts";

const short: Options = { seed: 1, store: "postgres", rounds: 3, burst: 5, kills: 0, faults: FAULTS };

test("a plan depends on its seed and on nothing else", () => {
  assert.deepEqual(planOf(short), planOf(short));
  assert.notDeepEqual(planOf(short), planOf({ ...short, seed: 2 }));
});

for (const [store, seed, skip] of [
  ["embedded", 3, false],
  ["postgres", 4, withoutPostgres()],
] as const) {
  test(`nothing is lost or misdelivered under faults on the ${store} store`, { skip }, async (t) => {
    const figures = await simulate({ ...short, store, seed });
    t.diagnostic(JSON.stringify(figures));
    for (const name of ["pushes", "kills", "orphaned", "reincluded", "pushErrors", "requestsDone"] as const) {
      assert.ok(figures[name] > 0, `The run had no ${name}. Choose a seed that has some.`);
    }
  });
}

for (const [broken, fault, finding] of [
  ["rollback", "reorg", "orphan-in-inbox"],
  ["retry", "push-errors", "lost-from-device"],
] as const) {
  test(`a relayer whose ${broken} is broken fails with ${finding}`, async () => {
    const running = simulate({ ...short, store: "embedded", rounds: 1, faults: [fault], broken });
    await assert.rejects(running, (failure) => {
      assert.ok(failure instanceof SimulationFailure, String(failure));
      // A new relayer never sees an orphan, so it rightly differs from one that keeps it.
      const kinds = failure.violations.map(({ kind }) => kind).filter((kind) => kind !== "newcomer-differs");
      assert.deepEqual(new Set(kinds), new Set([finding]), failure.message);
      assert.match(failure.message, new RegExp(`npm run soak -- --seed=1 .* --broken=${broken}$`));
      return true;
    });
  });
}
