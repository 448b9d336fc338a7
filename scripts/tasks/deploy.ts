import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { type Address, parseEther } from "viem";
import { getChainId } from "viem/actions";
import { deploy } from "../deployment/deploy.ts";
import { assertKnownHeirs, changeHeirs, type Heirs } from "../deployment/hand-over.ts";
import { resume } from "../deployment/journal.ts";
import { type FullRecord, newRecord, type Plan, readRecord } from "../deployment/record.ts";
import { assertSameChain } from "../deployment/run.ts";
import { action } from "./action.ts";
import { parseAddress } from "./address.ts";
import { execute, type RunArgs } from "./connection.ts";

type AddressOption = "owner" | "admin" | "governance" | "token";
type Args = RunArgs & { kind: string; allowUnused: boolean } & Record<
    AddressOption | "supply" | "name",
    string | undefined
  >;
type Choices = Partial<Plan> & Pick<Plan, "kind"> & { name?: string };

const HUB_SUPPLY = parseEther("100000000").toString();

function parseChoices(args: Args): Choices {
  const { kind, supply, name } = args;
  if (kind !== "hub" && kind !== "spoke") throw new Error(`Deploy a hub or a spoke, not "${kind}".`);
  if (supply !== undefined && !/^\d+$/.test(supply)) throw new Error(`--supply takes whole tokens, not "${supply}".`);
  if (supply && args.token) throw new Error("--supply is for a new token, and --token names an old one. Drop one.");
  if (supply && kind === "spoke") throw new Error("A spoke's tokens come from the hub, through NTT. Drop --supply.");
  if (name?.trim() === "") throw new Error("--name is empty. Give the chain a name, or leave the option out.");

  const choices: Choices = { kind, name, supply: supply && parseEther(supply).toString() };
  for (const option of ["owner", "admin", "governance", "token"] as const) {
    choices[option] = parseAddress(option, args[option]);
  }
  return choices;
}

function planFor(choices: Choices, deployer: Address): Plan {
  const { kind, token, owner = deployer, admin = owner, governance = admin } = choices;
  const supply = token || kind === "spoke" ? undefined : (choices.supply ?? HUB_SUPPLY);
  return { kind, deployer, owner, admin, governance, token, supply };
}

/** A role that the first run left to follow another goes on following it. */
function heirsFor(plan: Plan, choices: Choices): Heirs {
  const { owner = plan.owner } = choices;
  const { admin = plan.admin === plan.owner ? owner : plan.admin } = choices;
  const { governance = plan.governance === plan.admin ? admin : plan.governance } = choices;
  return { owner, admin, governance };
}

function assertSamePlan({ plan, name }: FullRecord, choices: Choices): void {
  const recorded: Record<string, string | undefined> = { ...plan, name };
  for (const [option, value] of Object.entries(choices)) {
    if (value === undefined || value === recorded[option]) continue;
    throw new Error(
      `This deployment began with ${option} ${recorded[option] ?? "unset"}, not ${value}. ` +
        "Repeat the first run's choices, or start another deployment with --record.",
    );
  }
}

export default action(async (args: Args, hre) => {
  const choices = parseChoices(args);
  await execute(
    hre,
    args,
    async ({ path, client, networkName, signer }) => {
      if (existsSync(path)) return readRecord(path);
      const plan = planFor(choices, signer.address);
      if (!args.allowUnused) await assertKnownHeirs({ client }, plan);
      return newRecord(await getChainId(client), choices.name ?? networkName, plan);
    },
    async (run) => {
      const { record } = run;
      const heirs = heirsFor(record.plan, choices);
      const plan = { ...record.plan, ...heirs };
      assertSamePlan({ ...record, plan }, choices);
      if (!isDeepStrictEqual(plan, record.plan)) {
        await assertSameChain(run);
        await resume(run);
        if (!args.allowUnused) await assertKnownHeirs(run, plan);
        await changeHeirs(run, heirs);
      }
      await deploy(run);
    },
  );
});
