import { parseEther } from "viem";
import { guardianUrlFor } from "../../relayer/bridge/check-guardian.ts";
import { connectSpoke } from "../deployment/bridge.ts";
import { type FullRecord, type Plan, readRecord } from "../deployment/record.ts";
import { action } from "./action.ts";
import { execute, type RunArgs } from "./connection.ts";

function recordOf(kind: Plan["kind"]): (connection: { path: string }) => FullRecord {
  return ({ path }) => {
    const record = readRecord(path);
    if (record.plan.kind === kind) return record;
    throw new Error(`${path} is not of a ${kind}. Give the spoke as --network, and the hub as --hub.`);
  };
}

export default action(
  async (args: RunArgs & Record<"hub" | "hubRecord" | "guardian" | "otherSupply", string | undefined>, hre) => {
    if (!args.hub) throw new Error("Name the hub's network, as in --hub ethereum.");
    const { guardian: guardianUrl, otherSupply } = args;
    if (guardianUrl !== undefined && !(/^https?:/.test(guardianUrl) && URL.canParse(guardianUrl))) {
      throw new Error(`--guardian must be an http(s) URL, not "${guardianUrl}".`);
    }
    if (otherSupply !== undefined && !/^\d+(\.\d{1,18})?$/.test(otherSupply)) {
      throw new Error(`--other-supply takes an amount of PUSH such as 2500.5, not "${otherSupply}".`);
    }
    const choices = { guardianUrl, otherSupply: otherSupply === undefined ? undefined : parseEther(otherSupply) };
    const hubArgs = { ...args, network: args.hub, record: args.hubRecord };
    let problems: string[] = [];
    let proposed = false;
    let suggested: string | undefined;
    await execute(hre, args, recordOf("spoke"), (spoke) =>
      execute(hre, hubArgs, recordOf("hub"), async (hub) => {
        problems = await connectSpoke(hub, spoke, choices);
        suggested = guardianUrlFor(hub.record.chainId);
        proposed = hub.proposals.length + spoke.proposals.length > 0;
      }),
    );

    const list = problems.map((problem) => `\n  ${problem}`).join("");
    if (proposed) console.log(`\nRun this again once the proposals have executed.${list}`);
    else if (list) throw new Error(`Requests cannot pass yet.${list}`);
    else console.log(`The peers agree on both chains.${suggested ? ` Their guardians are at ${suggested}.` : ""}`);
  },
);
