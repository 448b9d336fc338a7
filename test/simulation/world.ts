import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { maxUint256, parseEther } from "viem";
import { startRpcProxy } from "../../devnet/rpc/proxy.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { startPostgres } from "../support/postgres.ts";
import { scratchFolder } from "../support/process.ts";
import { apiOf } from "./api.ts";
import { startCluster } from "./cluster.ts";
import { startMiner } from "./miner.ts";
import { READERS, REMOTE_CHANNEL, type Settings } from "./plan.ts";

export type World = Awaited<ReturnType<typeof startWorld>>;

/** Starts the chains, a proxy before each, the store and the relayer. `broken` names an entry of sabotage.ts. */
export function startWorld(store: Settings["store"], broken?: string) {
  return startTogether(async (keep) => {
    const devnet = keep(await startTestDevnet({ relayer: false }));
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
    for (const chain of chains) {
      const proxy = await startRpcProxy(chain.rpc);
      keep({ stop: proxy.close });
      networks.push({ chain, proxy, miner: keep(await startMiner(chain)) });
    }

    const config = {
      ...relayerConfig,
      publicUrl: "http://127.0.0.1",
      failoverMs: 1500,
      logLevel: "info",
      sponsor: undefined,
      limits: { sendsPerDay: 1_000_000 },
    };
    const proxied = networks.map(({ proxy }, index) => ({ ...config.chains[index], rpc: [proxy.http, proxy.ws] }));
    const sabotage = `${pathToFileURL(join(import.meta.dirname, "sabotage.ts"))}?${broken}`;
    const cluster = keep(
      startCluster(
        { ...config, chains: proxied, database: postgres?.url ?? scratchFolder() },
        {
          roles: postgres ? ["api", "follower", "follower", "delivery"] : [],
          env: broken ? { NODE_OPTIONS: `--import=${sabotage}` } : {},
        },
      ),
    );
    await cluster.started();

    const newcomers = new AsyncDisposableStack();
    keep({ stop: () => newcomers.disposeAsync() });

    return {
      devnet,
      postgres,
      networks,
      cluster,
      api: apiOf(cluster),
      owners,
      readers: users.slice(0, READERS),
      /** Starts a relayer with an empty store and no key, straight on the nodes. */
      async startNewcomer() {
        const database = (await postgres?.createDatabase()) ?? "memory";
        const newcomer = startCluster({ ...config, database, bridge: undefined });
        newcomers.defer(async () => void (await newcomer.stop()));
        return apiOf(newcomer);
      },
    };
  });
}
