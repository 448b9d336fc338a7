import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { type Address, parseEther } from "viem";
import { getChainId } from "viem/actions";
import { FormatError } from "../../../sdk/format-error.ts";
import { deploy } from "../deploy.ts";
import { assertKnownHeirs, changeHeirs, type Heirs } from "../hand-over.ts";
import { type FullRecord, newRecord, type Plan, readRecord } from "../record.ts";
import { assertSameChain } from "../run.ts";
import { parseAddress } from "./address.ts";
import { type Connection, execute, type Host, type Outcome } from "./execute.ts";
import type { ArgsOf } from "./options.ts";

type Args = ArgsOf<"deploy"> & { kind: string };
type Choices = Partial<Plan> & Pick<Plan, "kind"> & { name?: string };

const HUB_SUPPLY = parseEther("100000000").toString();

function parseChoices(args: Args): Choices {
  const { kind, supply, name } = args;
  if (kind !== "hub" && kind !== "spoke") throw new FormatError(`Deploy a hub or a spoke, not "${kind}".`);
  if (supply !== undefined && !/^\d+$/.test(supply))
    throw new FormatError(`--supply takes whole tokens, not "${supply}".`);
  if (supply && args.token)
    throw new FormatError("--supply is for a new token, and --token names an existing one. Give only one of them.");
  if (supply && kind === "spoke")
    throw new FormatError("A spoke's tokens come from the hub, through NTT. Drop --supply.");
  if (name?.trim() === "") throw new FormatError("--name is empty. Give the chain a name, or leave the option out.");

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
    throw new FormatError(
      `This deployment began with ${option} ${recorded[option] ?? "unset"}, not ${value}. ` +
        "Repeat the first run's choices, or start another deployment with --record.",
    );
  }
}

function describePlan({ kind, owner, admin, governance, token, supply = "0" }: Plan): string {
  const minted =
    kind === "hub"
      ? `${(BigInt(supply) / parseEther("1")).toLocaleString("en")} PUSH for the owner`
      : "minted only by NTT";
  return `${listed({ owner, admin, governance, token: token ?? `new, ${minted}` })}\n`;
}

function listed(values: Record<string, string>): string {
  return Object.entries(values)
    .map(([name, value]) => `  ${name.padEnd(10)}  ${value}`)
    .join("\n");
}

export async function deployCommand(host: Host, args: Args): Promise<Outcome> {
  const choices = parseChoices(args);
  const load = async ({ path, client, networkName, signer }: Connection): Promise<FullRecord> => {
    if (!existsSync(path)) {
      const plan = planFor(choices, signer.address);
      if (!args.allowUnused) await assertKnownHeirs({ client }, plan);
      host.log(`A new ${plan.kind}, to be recorded in ${path}:\n${describePlan(plan)}`);
      return newRecord(await getChainId(client), choices.name ?? networkName, plan);
    }
    const record = readRecord(path);
    const plan = { ...record.plan, ...heirsFor(record.plan, choices) };
    assertSamePlan({ ...record, plan }, choices);
    host.log(`Continuing the ${plan.kind} of ${path}:\n${describePlan(plan)}`);
    return record;
  };
  const outcome = await execute(host, args, [{ record: args.record, load }], async (run) => {
    const heirs = heirsFor(run.record.plan, choices);
    const plan = { ...run.record.plan, ...heirs };
    if (!isDeepStrictEqual(plan, run.record.plan)) {
      await assertSameChain(run);
      if (!args.allowUnused) await assertKnownHeirs(run, plan);
      await changeHeirs(run, heirs);
    }
    await deploy(run);
  });
  const contracts = outcome.records.flatMap((record) => Object.entries(record.contracts));
  return { ...outcome, remark: listed(Object.fromEntries(contracts.map(([name, { address }]) => [name, address]))) };
}
