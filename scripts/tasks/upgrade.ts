import type { Hex } from "viem";
import { PROXIES, type ProxyName, readRecord } from "../deployment/record.ts";
import { upgrade } from "../deployment/upgrade.ts";
import { action } from "./action.ts";
import { execute, type RunArgs } from "./connection.ts";

const NAMES = Object.keys(PROXIES) as ProxyName[];

function parseName(text: string): ProxyName {
  const name = NAMES.find((candidate) => candidate === text);
  if (!name) throw new Error(`There is no proxy called "${text}". Choose from ${NAMES.join(", ")}.`);
  return name;
}

export default action(async (args: RunArgs & { proxies: string[]; call: string | undefined }, hre) => {
  const chosen = [...new Set(args.proxies)].map(parseName);
  const { call } = args;
  if (call !== undefined && !/^0x([0-9a-f]{2}){4,}$/i.test(call)) {
    throw new Error(`--call takes calldata in hex, from its selector on, not "${call}".`);
  }
  if (call && chosen.length !== 1) throw new Error("--call is for one proxy. Name it, as in: upgrade core --call 0x…");
  await execute(
    hre,
    args,
    ({ path }) => readRecord(path),
    (run) =>
      upgrade(
        run,
        chosen.length > 0 ? chosen : NAMES.filter((name) => run.record.contracts[name]),
        call as Hex | undefined,
      ),
  );
});
