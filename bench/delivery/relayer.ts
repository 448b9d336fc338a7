// A whole relayer, with every role.

import { startRelayer } from "../../relayer/app/relayer.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { cpuUs, offer, peakMb } from "./child.ts";

const calls = {
  start: async (config: RelayerConfig): Promise<string> => (await startRelayer(config)).url,
  cpuUs,
  peakMb,
};

export type RelayerCalls = typeof calls;
offer(calls);
