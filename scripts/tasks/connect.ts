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

export default action(async (args: RunArgs & Record<"hub" | "hubRecord", string | undefined>, hre) => {
  if (!args.hub) throw new Error("Name the hub's network, as in --hub ethereum.");
  const hubArgs = { ...args, network: args.hub, record: args.hubRecord };
  let problems: string[] = [];
  let proposed = false;
  await execute(hre, args, recordOf("spoke"), (spoke) =>
    execute(hre, hubArgs, recordOf("hub"), async (hub) => {
      problems = await connectSpoke(hub, spoke);
      proposed = hub.proposals.length + spoke.proposals.length > 0;
    }),
  );

  const list = problems.map((problem) => `\n  ${problem}`).join("");
  if (proposed) console.log(`\nRun this again once the proposals have executed.${list}`);
  else if (list) throw new Error(`The peers disagree. Finish the bridge command on each network.${list}`);
  else console.log("The peers agree on both chains.");
});
