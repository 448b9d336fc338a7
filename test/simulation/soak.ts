import { randomInt } from "node:crypto";
import { enableCompileCache } from "node:module";
import { parseArgs } from "node:util";
import { z } from "zod";
import { BREAKS } from "./breaks.ts";
import { FAULTS } from "./plan.ts";
import { SimulationFailure, simulate } from "./simulate.ts";

const whole = (least: number) => z.coerce.number().int().min(least);
const names = <Name extends string>(all: readonly Name[]) =>
  z
    .string()
    .transform((list) => list.split(",").filter(Boolean))
    .pipe(z.array(z.enum(all)));
const flags = z.object({
  seed: whole(0).default(() => randomInt(2 ** 31)),
  store: z.enum(["embedded", "postgres"]).default("postgres"),
  rounds: whole(1).default(40),
  // The largest step is twice this, and has to fit in a block.
  burst: whole(1).max(70).default(30),
  batch: whole(0).default(2500),
  kills: whole(0).default(5),
  faults: names(FAULTS).default([...FAULTS]),
  // With less, the slow chain would have the channels before they were created.
  tolerance: whole(12).default(30),
  broken: names(Object.keys(BREAKS)).optional(),
});

const options = Object.fromEntries(Object.keys(flags.shape).map((name) => [name, { type: "string" } as const]));
const parsed = flags.safeParse(parseArgs({ options }).values);
if (!parsed.success) {
  console.error(z.prettifyError(parsed.error));
  process.exit(2);
}

// Exiting, unlike dying of the signal, ends the child processes too.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

// Most of a run goes into starting the processes that it has killed.
process.env.NODE_COMPILE_CACHE ??= enableCompileCache().directory;

const settings = parsed.data;
const seconds = () => Math.round(performance.now() / 1000);
console.log(`Seed ${settings.seed}, on the ${settings.store} store`);
try {
  const onProgress = (stage: string) => console.log(`${seconds()} s: ${stage}`);
  console.log({ ...(await simulate({ ...settings, onProgress })), seconds: seconds() });
  console.log("The relayer and the model agree.");
} catch (error) {
  console.error(error instanceof SimulationFailure ? error.message : error);
  process.exitCode = 1;
}
