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

export default action(async (args: RunArgs & { proxies: string[] }, hre) => {
  const chosen = [...new Set(args.proxies)].map(parseName);
  await execute(
    hre,
    args,
    ({ path }) => readRecord(path),
    (run) => upgrade(run, chosen.length > 0 ? chosen : NAMES.filter((name) => run.record.contracts[name])),
  );
});
