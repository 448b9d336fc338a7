// The deployer starts with everything, and keeps it until the planned owner has shown that it can act on this chain.
import { type Address, erc20Abi, isAddressEqual, zeroAddress } from "viem";
import { getCode, getTransactionCount, readContract } from "viem/actions";
import type { ContractName, FullRecord, Plan } from "./record.ts";
import type { Run } from "./run.ts";
import { addressOf, callAs, readAddress } from "./steps.ts";

const ROLES = ["owner", "admin", "governance"] as const;

export type Heirs = Pick<Plan, (typeof ROLES)[number]>;

/** Refuses an heir of whom the chain knows nothing, as it would not of a mistyped address or another chain's Safe. */
export async function assertKnownHeirs({ client }: Pick<Run, "client">, plan: Plan): Promise<void> {
  for (const role of ROLES) {
    const address = plan[role];
    if (isAddressEqual(address, plan.deployer)) continue;
    if ((await getCode(client, { address })) || (await getTransactionCount(client, { address })) > 0) continue;
    throw new Error(
      `The ${role} ${address} has no code on this chain, and has never sent a transaction here. ` +
        `Check --${role}, and deploy a Safe on this chain first. For a new key, add --allow-unused.`,
    );
  }
}

function ownables({ plan, contracts }: FullRecord): ContractName[] {
  const names: ContractName[] = plan.kind === "hub" ? ["comm", "core", "staking"] : ["comm"];
  if (plan.kind === "spoke" && !plan.token) names.push("token");
  return names.filter((name) => contracts[name]);
}

/** Whether the deployer still holds a role that the plan gives to `heir`. A role that has moved on is left alone. */
async function owes(run: Run, name: ContractName, role: string, heir: Address): Promise<boolean> {
  const { deployer } = run.record.plan;
  return !isAddressEqual(heir, deployer) && isAddressEqual(await readAddress(run, name, role), deployer);
}

/** Gives whether the owner has accepted. */
async function offerOwnership(run: Run, name: ContractName): Promise<boolean> {
  const { deployer, owner } = run.record.plan;
  if (!(await owes(run, name, "owner", owner))) return true;
  if (!isAddressEqual(await readAddress(run, name, "pendingOwner"), owner)) {
    await callAs(run, deployer, name, "transferOwnership", [owner]);
  }
  await callAs(run, owner, name, "acceptOwnership", []);
  return isAddressEqual(owner, run.signer.address);
}

async function handOverRoles(run: Run, name: ContractName): Promise<void> {
  const { deployer, owner, admin, governance } = run.record.plan;
  const from = isAddressEqual(run.signer.address, owner) ? owner : deployer;
  // Governance goes first, because the deployer appoints it as the admin.
  if (await owes(run, name, "governance", governance))
    await callAs(run, from, name, "setGovernanceAddress", [governance]);
  if (await owes(run, name, "pushChannelAdmin", admin)) {
    await callAs(run, from, name, "transferPushChannelAdminControl", [admin]);
  }
}

/** Once: tokens that the deployer is given later are its own. */
async function handOverSupply(run: Run): Promise<void> {
  const { plan, created, calls } = run.record;
  const [holder] = created.find(({ contract }) => contract === "PushToken")?.constructorArgs ?? [];
  const due = holder === plan.deployer && !isAddressEqual(plan.owner, plan.deployer);
  if (!due || calls.some(({ step }) => step.startsWith("token.transfer("))) return;

  const token = { address: addressOf(run, "token"), abi: erc20Abi };
  const held = await readContract(run.client, { ...token, functionName: "balanceOf", args: [plan.deployer] });
  if (held > 0n) await callAs(run, plan.deployer, "token", "transfer", [plan.owner, String(held)]);
}

export async function handOver(run: Run): Promise<void> {
  const names = ownables(run.record);
  let accepted = true;
  for (const name of names) accepted = (await offerOwnership(run, name)) && accepted;
  if (!accepted) {
    run.log?.("The deployer keeps the roles and any tokens until the owner has accepted. Run this again then.");
    return;
  }
  // Ownership may have left the deployer for somebody else, which is how a wrong owner is corrected by hand.
  const { owner } = run.record.plan;
  const holders = await Promise.all(names.map((name) => readAddress(run, name, "owner")));
  if (!holders.some((holder) => isAddressEqual(holder, owner))) {
    run.log?.(
      `The planned owner ${owner} owns none of the contracts, so nothing is handed over. ` +
        "Move any role or tokens that the deployer still has with the contracts' own calls.",
    );
    return;
  }
  for (const name of names) if (name === "comm" || name === "core") await handOverRoles(run, name);
  await handOverSupply(run);
}

/** Corrects the plan of a deployment whose owner has accepted nothing, and withdraws the offers made to that one. */
export async function changeHeirs(run: Run, heirs: Heirs): Promise<void> {
  const { plan } = run.record;
  const names = ownables(run.record);
  for (const name of names) {
    if (await owes(run, name, "owner", plan.owner)) continue;
    throw new Error(
      `This deployment began with owner ${plan.owner}, admin ${plan.admin} and governance ${plan.governance}, and has its owner. ` +
        "Repeat the first run's choices. The owner can move each role with the contracts' own calls.",
    );
  }
  for (const name of isAddressEqual(heirs.owner, plan.owner) ? [] : names) {
    if ((await readAddress(run, name, "pendingOwner")) === zeroAddress) continue;
    await callAs(run, plan.deployer, name, "transferOwnership", [zeroAddress]);
  }
  Object.assign(plan, heirs);
  run.save?.();
}
