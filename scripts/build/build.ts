import { bell } from "./bell.ts";
import { emptyCluster, migratedCluster } from "./clusters.ts";
import { contracts } from "./contracts.ts";
import { deployment } from "./deployment.ts";
import { lib } from "./lib.ts";
import { type BuildStep, runIfStale } from "./stale.ts";
import { web } from "./web.ts";
import { wormhole } from "./wormhole.ts";

async function inOrder(steps: BuildStep[]): Promise<void> {
  for (const step of steps) await runIfStale(step);
}

/** If one list fails, the others finish first, so that the build leaves no program running and no lock held. */
async function sideBySide(...lists: BuildStep[][]): Promise<void> {
  const running = lists.map(inOrder);
  await Promise.allSettled(running);
  await Promise.all(running);
}

await sideBySide([contracts, wormhole], [emptyCluster, migratedCluster]);
await sideBySide([deployment, web, bell], [lib]);
