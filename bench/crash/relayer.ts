// A whole relayer. Its triggers are made here, since a function cannot be passed to another process.
import { parseAbiItem } from "viem";
import type { Relayer } from "../../relayer/app/relayer.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { onEvent, onPoll, type Trigger, type TriggerAction } from "../../relayer/triggers/index.ts";
import { startRelayer } from "../delivery/as-command.ts";
import { clock, cpuUs, offer, peakMb } from "../delivery/child.ts";
import { alertFor } from "./alerts.ts";

const POLL_INTERVAL_MS = 250;

export type TriggerPlan =
  | { kind: "poll"; channel: string }
  | { kind: "event"; channel: string; chainId: number; address: string; startBlock: number };

let relayer: Relayer | undefined;
let nextPoll: { notifications: TriggerAction[]; onRun(at: number): void } | undefined;

function triggerOf(plan: TriggerPlan): Trigger {
  if (plan.kind === "event") {
    const event = parseAbiItem("event AtRisk(address indexed borrower, uint256 loan)");
    return onEvent({ ...plan, name: "at-risk", event, run: ({ args }) => alertFor(Number(args.loan)) });
  }
  const run = (): { notifications?: TriggerAction[] } => {
    const poll = nextPoll;
    nextPoll = undefined;
    poll?.onRun(clock());
    return { notifications: poll?.notifications };
  };
  return onPoll({ ...plan, name: "health", intervalMs: POLL_INTERVAL_MS, run });
}

const calls = {
  async start(config: RelayerConfig, trigger: TriggerPlan | null): Promise<string> {
    relayer = await startRelayer({ ...config, triggers: trigger ? [triggerOf(trigger)] : [] });
    return relayer.url;
  },

  /** Makes the poll's next run return this many alerts, and says when it ran. */
  poll(count: number): Promise<number> {
    const notifications = Array.from({ length: count }, (_, device) => alertFor(device));
    return new Promise((onRun) => {
      nextPoll = { notifications, onRun };
    });
  },

  /** Gives up its leases, so that the next relayer need not wait for them. */
  stop: async (): Promise<void> => relayer?.stop(),

  mainThreadCpuUs(): number {
    const { user, system } = process.threadCpuUsage();
    return user + system;
  },
  cpuUs,
  peakMb,
};

export type CrashRelayerCalls = typeof calls;
offer(calls);
