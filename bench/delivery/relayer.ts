// A whole relayer, with every role.
import type { RelayerConfig } from "../../relayer/config.ts";
import { startRelayer } from "../../relayer/relayer.ts";
import { cpuUs, offer, peakMb } from "./child.ts";

const calls = {
  start: async (config: RelayerConfig): Promise<string> => (await startRelayer(config)).url,
  cpuUs,
  peakMb,
};

export type RelayerCalls = typeof calls;
offer(calls);
