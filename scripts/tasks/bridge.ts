import { bridge } from "../deployment/bridge.ts";
import { wormholePreset } from "../deployment/presets.ts";
import { readRecord } from "../deployment/record.ts";
import { action } from "./action.ts";
import { parseAddress } from "./address.ts";
import { execute, type RunArgs } from "./connection.ts";

type Args = RunArgs & Record<"nttManager" | "wormhole" | "executor", string | undefined> & { replace: boolean };

export default action(async (args: Args, hre) => {
  const noExecutor = args.executor === "none";
  const given = {
    nttManager: parseAddress("ntt-manager", args.nttManager),
    wormhole: parseAddress("wormhole", args.wormhole),
    executor: noExecutor ? undefined : parseAddress("executor", args.executor),
  };
  await execute(
    hre,
    args,
    ({ path }) => readRecord(path),
    (run) => {
      const { chainId, contracts, plan } = run.record;
      // Once there is a choice on record, even that of having no Executor, it stands.
      const earlier = contracts.wormhole
        ? { wormhole: contracts.wormhole.address, executor: contracts.executor?.address }
        : wormholePreset(chainId);
      const nttManager = given.nttManager ?? contracts.nttManager?.address;
      const wormhole = given.wormhole ?? earlier.wormhole;
      if (!nttManager) throw new Error("Name the token's NTT manager on this chain with --ntt-manager.");
      if (!wormhole)
        throw new Error(`Wormhole's SDK has no core bridge for chain ${chainId}. Name it with --wormhole.`);
      if (plan.kind === "hub" && given.executor) throw new Error("Only a spoke uses an Executor. Drop --executor.");
      const executor = noExecutor || plan.kind === "hub" ? undefined : (given.executor ?? earlier.executor);
      return bridge(run, { wormhole, nttManager, executor, replace: args.replace });
    },
  );
});
