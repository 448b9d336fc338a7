import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "../../cli/arguments.ts";
import { startPushService } from "../../devnet/push-service/index.ts";
import { type RunningChain, startRunningChains } from "./chains.ts";
import { measure, measureIdle, type Stretch } from "./measure.ts";
import { FREE_PLANS } from "./prices.ts";
import { type Relayer, type Setup, startRelayer, TRANSPORTS } from "./relayers.ts";
import { type Figures, figuresOf, type PlanFigures, planFiguresOf, printTables } from "./report.ts";

interface Flags {
  against?: string;
  idleSeconds: number;
  alerts: number;
  confirmations: number[];
  only?: "bill" | "plans";
  json?: boolean;
}

function checkoutAt(path: string): string {
  const folder = resolve(process.env.INIT_CWD ?? ".", path);
  if (["cli/main.ts", "node_modules"].every((part) => existsSync(join(folder, part)))) return folder;
  throw new InvalidArgumentError("Give a checkout of Belfry in which `npm install` has been run.");
}

const flags = new Command("npm run bench:rpc --")
  .description("Counts and prices a relayer's RPC calls on three chains, and times its alerts.")
  .option("--against <checkout>", "also run the relayer of another checkout, side by side", checkoutAt)
  .option("--idle-seconds <count>", "how long to count idle calls", wholeNumber(1), 120)
  .option("--alerts <count>", "alerts of each source on a fast chain", wholeNumber(1), 10)
  .option("--confirmations <list>", "one run for each", (list) => list.split(",").map(wholeNumber(0, 8)), [0, 2])
  .addOption(new Option("--only <part>", "the bill and the alerts, or the free plans").choices(["bill", "plans"]))
  .option("--json", "end with the figures as one line")
  .parse()
  .opts<Flags>();

const own = { name: "this", checkout: resolve(import.meta.dirname, "../..") };
const checkouts = flags.against ? [own, { name: basename(flags.against), checkout: flags.against }] : [own];
const optionsFor = (run: string) => ({ ...flags, onProgress: (stage: string) => console.error(`${run}: ${stage}…`) });

/** Runs each setup over both transports, all at once on new chains. */
async function withRelayers<Result>(
  setups: Omit<Setup, "transport">[],
  use: (chains: RunningChain[], relayers: Relayer[]) => Promise<Result>,
): Promise<Result> {
  await using parts = new AsyncDisposableStack();
  const keep = <Part extends { stop(): Promise<void> }>(part: Part): Part => parts.adopt(part, () => part.stop());
  const { chains } = keep(await startRunningChains());
  const pushService = keep(await startPushService({ port: 0 }));
  const relayers: Relayer[] = [];
  for (const setup of setups) {
    for (const transport of TRANSPORTS)
      relayers.push(keep(await startRelayer(chains, pushService, { ...setup, transport })));
  }
  return await use(chains, relayers);
}

const bills: Figures[] = [];
if (flags.only !== "plans") {
  for (const confirmations of flags.confirmations) {
    const setups = checkouts.map((checkout) => ({ ...checkout, confirmations }));
    const options = optionsFor(`${confirmations} confirmations`);
    bills.push(
      ...(await withRelayers(setups, (chains, relayers) => measure(chains, relayers, options))).map(figuresOf),
    );
  }
  printTables(bills);
}

let plans: PlanFigures[] = [];
if (flags.only !== "bill") {
  const setups = Object.entries(FREE_PLANS).map(([name, { provider }]) => ({
    ...own,
    name,
    provider,
    confirmations: 0,
  }));
  plans = await withRelayers(setups, async (chains, relayers) => {
    const idle = await measureIdle(chains, relayers, optionsFor("Free plans"));
    return relayers.map(({ setup }, index) => planFiguresOf(setup, idle[index] as Stretch));
  });
  console.log("\nIdle behind each free plan's limits, and the percent of its allowance that this takes.");
  console.table(plans);
}
if (flags.json) console.log(JSON.stringify({ bills, plans }));
