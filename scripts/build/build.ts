import { contracts } from "./contracts.ts";
import { runIfStale } from "./stale.ts";

for (const step of [contracts]) await runIfStale(step);
