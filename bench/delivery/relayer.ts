// A whole relayer, with every role.
import type { Relayer } from "../../relayer/app/relayer.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { startRelayer } from "./as-command.ts";
import { cpuUs, offer, peakMb } from "./child.ts";

let relayer: Relayer | undefined;

const calls = {
  async start(config: RelayerConfig): Promise<string> {
    relayer = await startRelayer(config);
    return relayer.url;
  },
  /** Gives up its leases, so that the next relayer need not wait for them. */
  stop: async (): Promise<void> => relayer?.stop(),
  cpuUs,
  peakMb,
};

export type RelayerCalls = typeof calls;
offer(calls);
