import { type Address, erc20Abi, zeroAddress } from "viem";
import { readContract } from "viem/actions";
import { handOver } from "./hand-over.ts";
import { resume } from "./journal.ts";
import { contractOf, type ProxyName } from "./record.ts";
import { assertSameChain, type Run } from "./run.ts";
import { addressOf, callAs, create, createProxy, readAddress } from "./steps.ts";

type Step = (run: Run) => Promise<unknown>;

async function token(run: Run): Promise<void> {
  const { contracts, plan, chainId } = run.record;
  if (contracts.token) return;
  if (plan.token) {
    const request = { address: plan.token, abi: erc20Abi, functionName: "decimals" } as const;
    const decimals = await readContract(run.client, request).catch((cause) => {
      throw new Error(`No ERC-20 answers at ${plan.token} on chain ${chainId}. Check --token.`, { cause });
    });
    if (decimals !== 18) throw new Error(`The token ${plan.token} has ${decimals} decimals, and Belfry needs 18.`);
    contracts.token = { address: plan.token };
  } else {
    const args = plan.kind === "hub" ? [plan.deployer, plan.supply ?? "0"] : [plan.deployer];
    const { address, block, transaction } = await create(run, "token", contractOf(run.record, "token"), args);
    contracts.token = { address, block, transaction };
  }
  run.save?.();
}

function comm(run: Run): Promise<Address> {
  const { plan, name } = run.record;
  return createProxy(run, "comm", [plan.deployer, plan.deployer, name]);
}

function core(run: Run): Promise<Address> {
  const { plan } = run.record;
  return createProxy(run, "core", [plan.deployer, plan.deployer, addressOf(run, "token"), addressOf(run, "comm")]);
}

function staking(run: Run): Promise<Address> {
  const { plan } = run.record;
  return createProxy(run, "staking", [plan.deployer, addressOf(run, "token"), addressOf(run, "core")]);
}

/** Tells one contract the address of another. An address that is set already is somebody's choice, and stays. */
function link(name: ProxyName, target: ProxyName, via: { getter: string; setter: string; role: string }): Step {
  return async (run) => {
    if ((await readAddress(run, name, via.getter)) !== zeroAddress) return;
    await callAs(run, await readAddress(run, name, via.role), name, via.setter, [addressOf(run, target)]);
  };
}

const STEPS: Record<"hub" | "spoke", Step[]> = {
  hub: [
    token,
    comm,
    core,
    staking,
    link("comm", "core", { getter: "EPNSCoreAddress", setter: "setEPNSCoreAddress", role: "pushChannelAdmin" }),
    link("core", "staking", { getter: "feeStaking", setter: "setFeeStaking", role: "owner" }),
    handOver,
  ],
  spoke: [token, comm, handOver],
};

/** Brings a chain to the state that the record's plan describes, from wherever an earlier run stopped. */
export async function deploy(run: Run): Promise<void> {
  await assertSameChain(run);
  await resume(run);
  for (const step of STEPS[run.record.plan.kind]) await step(run);
}
