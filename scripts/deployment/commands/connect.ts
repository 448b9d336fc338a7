import { parseEther } from "viem";
import { guardianUrlFor } from "../../../relayer/bridge/check-guardian.ts";
import { FormatError } from "../../../sdk/format-error.ts";
import { connectSpoke } from "../bridge.ts";
import { type FullRecord, type Plan, readRecord } from "../record.ts";
import { execute, type Host, type Outcome } from "./execute.ts";
import type { ArgsOf } from "./options.ts";

function recordOf(kind: Plan["kind"]): (connection: { path: string }) => FullRecord {
  return ({ path }) => {
    const record = readRecord(path);
    if (record.plan.kind === kind) return record;
    throw new FormatError(`${path} is not the record of a ${kind}. Give the spoke as --network, and the hub as --hub.`);
  };
}

export async function connectCommand(host: Host, args: ArgsOf<"connect">): Promise<Outcome> {
  if (!args.hub) throw new FormatError("Name the hub's network, as in --hub ethereum.");
  const { guardian: guardianUrl, otherSupply } = args;
  if (guardianUrl !== undefined && !(/^https?:/.test(guardianUrl) && URL.canParse(guardianUrl))) {
    throw new FormatError(`--guardian must be an http(s) URL, not "${guardianUrl}".`);
  }
  if (otherSupply !== undefined && !/^\d+(\.\d{1,18})?$/.test(otherSupply)) {
    throw new FormatError(`--other-supply takes an amount of PUSH such as 2500.5, not "${otherSupply}".`);
  }
  const choices = { guardianUrl, otherSupply: otherSupply === undefined ? undefined : parseEther(otherSupply) };
  const spoke = { record: args.record, load: recordOf("spoke") };
  const hub = { network: args.hub, record: args.hubRecord, load: recordOf("hub") };
  let problems: string[] = [];
  let suggested: string | undefined;
  const outcome = await execute(host, args, [hub, spoke], async (hubRun, spokeRun) => {
    problems = await connectSpoke(hubRun, spokeRun, choices);
    suggested = guardianUrlFor(hubRun.record.chainId);
  });
  if (outcome.dryRun) return outcome;

  const list = problems.map((problem) => `\n  ${problem}`).join("");
  if (outcome.proposals.length > 0)
    return { ...outcome, remark: `Run this again once the proposals have executed.${list}` };
  if (list) throw new Error(`Requests cannot pass yet.${list}`);
  return {
    ...outcome,
    remark: `The peers agree on both chains.${suggested ? ` Their guardians are at ${suggested}.` : ""}`,
  };
}
