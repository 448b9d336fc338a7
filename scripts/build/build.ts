import { bell } from "./bell.ts";
import { contracts } from "./contracts.ts";
import { deployment } from "./deployment.ts";
import { emptyCluster } from "./empty-cluster.ts";
import { lib } from "./lib.ts";
import { runIfStale } from "./stale.ts";
import { web } from "./web.ts";
import { wormhole } from "./wormhole.ts";

for (const step of [contracts, wormhole, deployment, web, bell, emptyCluster, lib]) await runIfStale(step);
