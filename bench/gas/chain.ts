import { type BaseContract, getBytes, parseEther, Signature, type Signer, type TypedDataField } from "ethers";
import { network } from "hardhat";

const { ethers, networkHelpers } = await network.create({ override: { hardfork: "osaka" } });

export const { time } = networkHelpers;
export const push = (amount: number) => parseEther(String(amount));
export const letters = (count: number) => new Uint8Array(count).fill(0x61);

// A zero byte of calldata is cheaper, and the incumbent was measured with none in any address.
const signers = (await ethers.getSigners()).filter(({ address }) => !getBytes(address).includes(0));

function signer(index: number) {
  const found = signers[index];
  if (!found)
    throw new Error(`The benchmark needs ${index + 1} accounts with no zero byte, and has ${signers.length}.`);
  return found;
}

const admin = signer(0);
export const channel = signer(1);
export const earlier = signer(2);
export const user = signer(3);
export const submitter = signer(4);

/** Sends a transaction and returns the `gasUsed` of its receipt. */
export async function send(from: Signer, contract: BaseContract, method: string, ...args: unknown[]): Promise<number> {
  const sent = await contract
    .connect(from)
    .getFunction(method)
    .send(...args);
  const receipt = await sent.wait();
  if (!receipt) throw new Error(`${method} was sent, but has no receipt.`);
  return Number(receipt.gasUsed);
}

/** Signs a call to Comm, and returns the arguments that end it: nonce, expiry, v, r and s. */
export async function sign(key: Signer, comm: BaseContract, type: string, fields: Record<string, unknown>, nonce = 0) {
  const message = { ...fields, nonce, expiry: 4_102_444_801 };
  const types: TypedDataField[] = Object.entries(message).map(([name, value]) => ({
    name,
    type: { string: "address", number: "uint256" }[String(typeof value)] ?? "bytes",
  }));
  const domain = { name: "EPNS COMM V1", chainId: 31337, verifyingContract: await comm.getAddress() };
  const { v, r, s } = Signature.from(await key.signTypedData(domain, { [type]: types }, message));
  return [nonce, message.expiry, v, r, s];
}

async function behindProxy(name: string, ...args: unknown[]): Promise<BaseContract> {
  const logic = await ethers.deployContract(name);
  const setUp = logic.interface.encodeFunctionData("initialize", args);
  return logic.attach(await (await ethers.deployContract("ERC1967Proxy", [logic, setUp])).getAddress());
}

async function deploy() {
  const comm = await behindProxy("PushComm", admin.address, admin.address, "Spoke");
  await send(earlier, comm, "subscribe", channel);

  const token = await ethers.deployContract("PushToken", [admin, push(1_000_000)]);
  const hubComm = await behindProxy("PushComm", admin.address, admin.address, "Hub");
  const core = await behindProxy("PushCore", admin.address, admin.address, token.target, hubComm.target);
  const staking = await behindProxy("FeeStaking", admin.address, token.target, core.target);
  await send(admin, hubComm, "setEPNSCoreAddress", core);
  await send(admin, core, "setFeeStaking", staking);

  for (const account of [earlier, channel, user]) {
    await send(admin, token, "transfer", account, push(1000));
    for (const spender of [core, staking]) await send(account, token, "approve", spender, push(1000));
  }
  await send(earlier, core, "createChannelWithPUSH", 2, letters(48), push(50), 0);
  await send(earlier, staking, "stake", push(100));
  await send(submitter, core, "distributeFees");
  await send(earlier, staking, "claim");
  // Leaves the fee pool as the incumbent's was, not empty.
  await send(earlier, core, "updateChannelMeta", earlier, letters(48), push(50));
  return { comm, core, staking };
}

export type Contracts = Awaited<ReturnType<typeof deploy>>;

/** A spoke's Comm with one user, and a hub with one channel and one staker. Each call undoes all that came after. */
export const freshContracts = (): Promise<Contracts> => networkHelpers.loadFixture(deploy);
