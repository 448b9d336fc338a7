import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { maxUint256, parseEther } from "viem";
import { type Provider, providerOf } from "../../devnet/rpc/profiles.ts";
import { startRpcProxy } from "../../devnet/rpc/proxy.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres } from "../support/postgres.ts";
import { scratchFolder } from "../support/process.ts";
import { startWebhooks } from "../support/webhooks.ts";
import { apiOf } from "./api.ts";
import { startCluster } from "./cluster.ts";
import { startTimedPushService } from "./doorstep.ts";
import { startMiner } from "./miner.ts";
import { READERS, REMOTE_CHANNEL, type Settings } from "./plan.ts";

export type World = Awaited<ReturnType<typeof startWorld>>;
export type Network = World["networks"][number];

/**
 * How the relayer reaches the hub and the spokes. No clock runs ahead, since the relayer would then date off-chain
 * changes by it. The early receipts are less early than Base's, because every round would wait for them.
 */
const CONNECTIONS: { provider: Provider; socket: boolean; confirmations: number }[] = [
  { provider: { earlyReceiptMs: 300 }, socket: true, confirmations: 0 },
  { provider: providerOf("throttled", "narrow"), socket: false, confirmations: 0 },
  { provider: providerOf("slow-clock", "distant"), socket: true, confirmations: 2 },
];

/** Starts the chains, a proxy before each, the store and the relayer. `broken` names entries of sabotage.ts. */
export function startWorld({ store, tolerance }: Settings, broken: string[] = []) {
  return startTogether(async (keep) => {
    const devnet = keep(await startTestDevnet({ relayer: false }));
    const pushService = keep(await startTimedPushService());
    const webhooks = keep(await startWebhooks());
    const postgres = store === "postgres" ? keep(await startPostgres()) : undefined;
    const { roles, users, chains, relayerConfig } = devnet;
    const owners = [roles.demoChannel, roles.demoDeveloper, roles.demoSubscriber] as const;

    for (const owner of owners.slice(0, REMOTE_CHANNEL)) {
      await devnet.write(devnet.hub, roles.owner, devnet.hub.token, "transfer", [owner.address, parseEther("50")]);
      await devnet.createChannel(owner);
    }
    for (const spoke of chains.slice(1)) {
      const requester = owners[REMOTE_CHANNEL];
      await devnet.write(spoke, roles.faucet, spoke.token, "transfer", [requester.address, parseEther("20000")]);
      await devnet.write(spoke, requester, spoke.token, "approve", [spoke.comm.address, maxUint256]);
    }

    const networks = [];
    for (const [index, chain] of chains.entries()) {
      const connection = CONNECTIONS[index];
      const miner = keep(await startMiner(chain, connection.confirmations));
      const proxy = await startRpcProxy(chain.rpc, { provider: connection.provider, record: false });
      keep({ stop: proxy.close });
      networks.push({ ...connection, chain, miner, proxy });
    }

    const config = {
      ...relayerConfig,
      publicUrl: "http://127.0.0.1",
      failoverMs: 1500,
      clockToleranceSeconds: tolerance,
      logLevel: "info",
      sponsor: undefined,
      transports: { webhook: {} },
      // Short enough for some to be taken back before they are mined again.
      push: { takeBackSeconds: 2 },
      limits: { sendsPerDay: 1_000_000 },
    };
    const proxied = networks.map(({ proxy, socket, confirmations }, index) => ({
      ...config.chains[index],
      rpc: socket ? [proxy.http, proxy.ws] : [proxy.http],
      confirmations,
    }));
    const sabotage = `${pathToFileURL(join(import.meta.dirname, "sabotage.ts"))}?${broken}`;
    const cluster = keep(
      startCluster(
        { ...config, chains: proxied, database: postgres?.url ?? scratchFolder() },
        {
          roles: postgres ? ["api", "follower", "follower", "delivery"] : [],
          env: broken.length > 0 ? { NODE_OPTIONS: `--import=${sabotage}` } : {},
        },
      ),
    );
    await cluster.started();

    return {
      devnet,
      pushService,
      webhooks,
      postgres,
      networks,
      cluster,
      api: apiOf(cluster),
      tolerance,
      owners,
      readers: users.slice(0, READERS),
      /** Starts a relayer with an empty store and no key, on nodes with the same clocks and no limits. */
      startNewcomer: () =>
        startTogether(async (keepNew) => {
          const database = (await postgres?.createDatabase()) ?? "memory";
          const unlimited = [];
          for (const [index, { chain, provider }] of networks.entries()) {
            const proxy = await startRpcProxy(chain.rpc, {
              provider: { clockShiftSeconds: provider.clockShiftSeconds },
            });
            keepNew({ stop: proxy.close });
            unlimited.push({ ...config.chains[index], rpc: [proxy.http] });
          }
          return { api: apiOf(keepNew(startCluster({ ...config, chains: unlimited, database, bridge: undefined }))) };
        }),
    };
  });
}
