import assert from "node:assert/strict";
import { test } from "node:test";
import { withoutPostgres } from "../support/postgres.ts";
import { BREAKS } from "./breaks.ts";
import { FAULTS, flatten, planOf } from "./plan.ts";
import { type Options, SimulationFailure, simulate } from "./simulate.ts";

const short: Options = {
  seed: 1,
  store: "postgres",
  rounds: 2,
  burst: 5,
  batch: 20,
  kills: 0,
  faults: FAULTS,
  tolerance: 30,
};

test("a plan depends on its seed and on nothing else", () => {
  assert.deepEqual(planOf(short), planOf(short));
  assert.notDeepEqual(planOf(short), planOf({ ...short, seed: 2 }));
});

// A run is over before much has passed out of the default tolerance, so one has a smaller one.
for (const [store, seed, tolerance, skip] of [
  ["embedded", 3, 12, false],
  ["postgres", 4, 30, withoutPostgres()],
] as const) {
  test(`nothing is lost, late or misdelivered under faults on the ${store} store`, { skip }, async (t) => {
    const figures = await simulate({ ...short, store, seed, tolerance });
    t.diagnostic(JSON.stringify(figures));
    for (const name of [
      "pushes",
      "webhookCalls",
      "kills",
      "orphaned",
      "reincluded",
      "pushErrors",
      "requestsDone",
    ] as const) {
      assert.ok(figures[name] > 0, `The run had no ${name}. Choose a seed that has some.`);
    }
  });
}

test("each fault that is planted in a relayer gives a finding of its own", async () => {
  const faults = ["reorg", "push-errors", "superseded-retry", "unwanted-retry"] as const;
  const options: Options = { ...short, store: "embedded", rounds: 1, faults, broken: Object.keys(BREAKS) };
  const findings = Object.values(BREAKS).map(({ finding }) => finding);
  const failure = await simulate(options).catch((error) => error);
  assert.ok(failure instanceof SimulationFailure, `The simulation gave ${failure}`);
  assert.match(failure.message, new RegExp(`npm run soak -- --seed=1 .* --broken=${options.broken}$`));

  const found = Map.groupBy(failure.violations, ({ kind }) => kind);
  assert.deepEqual(new Set(found.keys()), new Set(findings), failure.message);

  // An orphan that is never withdrawn may be pushed late too. This one was withdrawn, and pushed all the same.
  const steps = planOf(options).flatMap(flatten);
  const orphan = steps
    .flatMap((step) => (step.kind === "notify" ? step.messages : []))
    .find(({ stubborn }) => stubborn);
  assert.ok(
    found.get("orphan-pushed").some(({ detail }) => detail.startsWith(`${orphan.title} `)),
    failure.message,
  );
});
