import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startProgram } from "../../devnet/program.ts";
import type { PushService } from "../../devnet/push-service/index.ts";
import { relayerConfigFor, relayerReady } from "../../devnet/relayer.ts";
import type { Provider } from "../../devnet/rpc/profiles.ts";
import { type Call, type RpcProxy, startRpcProxy } from "../../devnet/rpc/proxy.ts";
import { connectSubscriber } from "../../devnet/subscriber.ts";
import { startTogether } from "../../devnet/teardown.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { CHANNEL, type RunningChain, SUBSCRIBER } from "./chains.ts";

export const TRANSPORTS = ["HTTP", "WebSocket"] as const;

export interface Setup {
  name: string;
  /** The folder whose relayer runs. */
  checkout: string;
  transport: (typeof TRANSPORTS)[number];
  confirmations: number;
  provider?: Provider;
}

export interface Relayer {
  setup: Setup;
  /** When each alert first reached the push service, by title, on the clock of `performance.now()`. */
  pushedAt: Map<string, number>;
  /** What each chain was asked since the last time. A subscription's message counts as a call. */
  takeCalls(): Call[][];
  stop(): Promise<void>;
}

function takeCalls(proxy: RpcProxy): Call[] {
  const messages = Array<Call>(proxy.announcements).fill({ method: "eth_subscription" });
  proxy.announcements = 0;
  return [...proxy.calls.splice(0), ...proxy.socketCalls.splice(0), ...messages];
}

/** Every setting that bears on RPC is left at its default. */
function configFile(chains: RunningChain[], proxies: RpcProxy[], { transport, confirmations }: Setup): string {
  const devnet = relayerConfigFor(
    chains.map(({ chain }) => chain),
    "",
  );
  const config: RelayerConfig = {
    dev: true,
    port: 0,
    database: "memory",
    logLevel: "error",
    vapid: devnet.vapid,
    operator: { privateKey: CHANNEL.privateKey },
    chains: proxies.map(({ http, ws }, index) => {
      const { chain } = chains[index] as RunningChain;
      return {
        chainId: chain.chainId,
        rpc: transport === "HTTP" ? [http] : [http, ws],
        comm: chain.comm.address,
        token: chain.token.address,
        core: devnet.chains[index]?.core,
        startBlock: 1,
        confirmations,
      };
    }),
  };
  const triggers = `triggersFor("${CHANNEL.address}", [${chains.map(({ chain }) => chain.chainId)}])`;
  return `import { triggersFor } from "${import.meta.resolve("./triggers.ts")}";
export default { ...${JSON.stringify(config)}, triggers: ${triggers} };`;
}

/** Runs `belfry relay` behind proxies of its own, with the subscriber's device. */
export function startRelayer(chains: RunningChain[], pushService: PushService, setup: Setup): Promise<Relayer> {
  return startTogether(async (keep) => {
    const proxies = await Promise.all(
      chains.map(({ chain }) => startRpcProxy(chain.rpc, { provider: setup.provider })),
    );
    for (const proxy of proxies) keep({ stop: proxy.close });
    const folder = await mkdtemp(join(tmpdir(), "belfry-bench-"));
    keep({ stop: () => rm(folder, { recursive: true }) });
    const file = join(folder, "belfry.config.mjs");
    await writeFile(file, configFile(chains, proxies, setup));

    const args = [join(setup.checkout, "cli/main.ts"), "relay", "--config", file];
    const { ready } = keep(await startProgram(process.execPath, args, { ready: /Belfry is relaying at (\S+)\s/ }));
    const url = String(ready[1]);
    await relayerReady(url);

    const pushedAt = new Map<string, number>();
    const { device } = await connectSubscriber(url, pushService, SUBSCRIBER);
    device.intercept(({ text = "" }) => {
      const { title } = JSON.parse(text).notification;
      if (!pushedAt.has(title)) pushedAt.set(title, performance.now());
      return undefined;
    });
    return { setup, pushedAt, takeCalls: () => proxies.map(takeCalls) };
  });
}
