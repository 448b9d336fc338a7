import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { LocalAccount } from "viem";
import { startChains } from "../../devnet/chains.ts";
import { createChannel } from "../../devnet/channel.ts";
import { deployContracts } from "../../devnet/deploy.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { relayerConfigFor } from "../../devnet/relayer.ts";
import type { Keep } from "../../devnet/teardown.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { generateVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { selfSignedCertificate } from "../../test/relayer/transports/webpush/certificate.ts";
import { startPostgres } from "../../test/support/postgres.ts";
import { type Child, startChild } from "./child.ts";
import { type Audience, seed } from "./seed.ts";
import type { SinkCalls } from "./sink.ts";

export interface SiteOptions {
  postgres: boolean;
  /** The owners of the channels. */
  owners: LocalAccount[];
  audiences: Audience[];
  threads?: number;
  pollIntervalMs?: number;
}

export interface Site {
  origin: string;
  /** Makes a process trust the sink. */
  env: NodeJS.ProcessEnv;
  sink: Child<SinkCalls>;
  spoke: DeployedChain;
  database: string;
  /** For a relayer on this site. */
  config: RelayerConfig;
}

/** Starts what a relayer is measured in: a sink, three chains with channels, and a store that is filled. */
export async function startSite(keep: Keep, options: SiteOptions): Promise<Site> {
  const { postgres, owners, audiences, threads, pollIntervalMs } = options;
  const folder = mkdtempSync(join(tmpdir(), "belfry-bench-"));
  keep({ stop: async () => rmSync(folder, { recursive: true, force: true }) });
  const tls = selfSignedCertificate("localhost");
  const env = { NODE_EXTRA_CA_CERTS: join(folder, "sink.pem") };
  writeFileSync(env.NODE_EXTRA_CA_CERTS, tls.cert);
  const sink = keep(startChild<SinkCalls>("sink.ts"));
  const origin = await sink.call("listen", tls);

  const chains = await deployContracts(keep(await startChains(0)).chains);
  const [hub, spoke] = chains;
  for (const owner of owners) await createChannel(hub, owner, { name: "Bench" });

  const database = postgres ? keep(await startPostgres()).url : join(folder, "store");
  const key = generateVapidKey();
  await seed(database, audiences, { origin, vapidPublicKey: key.publicKey });

  const config: RelayerConfig = {
    dev: true,
    port: 0,
    database,
    vapid: { subject: "mailto:bench@example.com", privateKey: key.privateKey },
    chains: relayerConfigFor(chains, "").chains.map((chain) => ({ ...chain, pollIntervalMs })),
    push: { threads },
    logLevel: "error",
  };
  return { origin, env, sink, spoke, database, config };
}
