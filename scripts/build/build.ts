import { contracts } from "./contracts.ts";
import { runIfStale } from "./stale.ts";
import { web } from "./web.ts";

for (const step of [contracts, web]) await runIfStale(step);
