import { Command } from "commander";
import type { TriggerStatus } from "../../sdk/index.ts";
import { addressOf } from "../arguments.ts";
import { type ChannelFlags, channelOf, connectAsOperator, connectAsReader, noReader } from "../connect.ts";
import { withRelayerFlag } from "../network.ts";
import { counted, print, table } from "../output.ts";
import { timeView } from "../views.ts";

async function statusesOf(flags: ChannelFlags): Promise<TriggerStatus[]> {
  const operator = await connectAsOperator(flags);
  if (operator) return operator.client.triggers(flags.channel && (await addressOf(flags.channel)));
  await using reader = await connectAsReader(flags);
  if (!reader) throw noReader();
  return await reader.client.triggers(await channelOf(flags));
}

function positionOf({ kind, chainId, block, lastRunAt }: TriggerStatus): string {
  if (kind !== "event") return lastRunAt ? `ran at ${timeView(lastRunAt)}` : "has not run";
  return block === undefined ? `chain ${chainId}, not read yet` : `chain ${chainId}, block ${block}`;
}

function lagOf({ lagBlocks, waitingEvents, lagSeconds }: TriggerStatus): string {
  if (lagSeconds !== undefined) return `${lagSeconds} s`;
  const blocks = lagBlocks === undefined ? "unknown" : counted(lagBlocks, "block");
  return waitingEvents ? `${blocks}, ${counted(waitingEvents, "event")}` : blocks;
}

async function list(flags: ChannelFlags): Promise<void> {
  const triggers = await statusesOf(flags);
  const rows = triggers.map((one) => [one.name, one.kind, one.state, positionOf(one), lagOf(one), one.error ?? ""]);
  const heading = ["Name", "Kind", "State", "Position", "Lag", "Last error"];
  print(flags, { triggers }, rows.length > 0 ? table([heading, ...rows]) : "No triggers.");
}

export function listCommand(): Command {
  return withRelayerFlag(new Command("list"))
    .description("show each trigger of the running relayer: its position, its lag and its last error")
    .option(
      "--channel <address>",
      "only this channel's triggers (default: all for the operator, and otherwise your own)",
    )
    .action(list);
}
