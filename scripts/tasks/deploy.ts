import { existsSync } from "node:fs";
import { type Address, parseEther } from "viem";
import { getChainId } from "viem/actions";
import { deploy } from "../deployment/deploy.ts";
import { type FullRecord, newRecord, type Plan, readRecord } from "../deployment/record.ts";
import { action } from "./action.ts";
import { parseAddress } from "./address.ts";
import { execute, type RunArgs } from "./connection.ts";

type AddressOption = "owner" | "admin" | "governance" | "token";
type Args = RunArgs & { kind: string } & Record<AddressOption | "supply" | "name", string | undefined>;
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
      if (!existsSync(path)) {
        return newRecord(await getChainId(client), choices.name ?? networkName, planFor(choices, signer.address));
      }
      const record = readRecord(path);
      assertSamePlan(record, choices);
      return record;
    },
    deploy,
  );
});
