import { expect } from "chai";
import { AbiCoder, concat, dataSlice, ParamType, zeroPadValue } from "ethers";
import { signMessage } from "../../../devnet/wormhole/signing.ts";
import { alice, bob, core, deliverer, hub, otherSpoke, push, spoke } from "./chains.ts";
import type { Request } from "./delivery.ts";

export const [UNKNOWN, DONE, FAILED] = [0n, 1n, 2n];

/**
 * Every token balance and book, on all chains. `unbooked` is what Core holds beyond its books, and `inFlight` is what
 * the hub has locked beyond the spokes' supplies.
 */
export async function balances(): Promise<Record<string, bigint>> {
  const all = {};
  for (const [chainName, chain] of Object.entries({ hub, spoke, otherSpoke })) {
    for (const [name, account] of Object.entries({ alice, bob, deliverer, comm: chain.comm })) {
      all[`${name}@${chainName}`] = await chain.token.balanceOf(account);
    }
    all[`credit:alice@${chainName}`] = await core.creditOf(chain.chainId, alice);
    all[`credit:bob@${chainName}`] = await core.creditOf(chain.chainId, bob);
  }
  const [deposits, fees] = [await core.CHANNEL_POOL_FUNDS(), await core.PROTOCOL_POOL_FEES()];
  const owed = await core.totalOwed();
  const unbooked = (await hub.token.balanceOf(core)) - deposits - fees - owed;
  const minted = (await spoke.token.totalSupply()) + (await otherSpoke.token.totalSupply());
  const inFlight = (await hub.token.balanceOf(hub.nttManager)) - minted;
  return { ...all, deposits, fees, owed, unbooked, inFlight };
}

const initial = await balances();

/** Expects these changes since the start, in PUSH or, as bigints, in its smallest unit, and no others. */
export async function expectChanges(expected: Record<string, number | bigint>) {
  const changes = Object.entries(await balances())
    .map(([name, amount]) => [name, amount - initial[name]])
    .filter(([, change]) => change !== 0n);
  const exact = Object.entries(expected).map(([name, by]) => [name, typeof by === "number" ? push(by) : by]);
  expect(Object.fromEntries(changes)).to.deep.equal(Object.fromEntries(exact));
}

/** The changes that Alice's channel, paid for on the spoke, leaves behind. */
export const CREATED = { "alice@spoke": -50, deposits: 40, fees: 10 };

/** The `RequestExecuted` of a delivery, with its reason as `[error, ...arguments]`. */
export async function outcomeOf(delivery) {
  const { logs } = await (await delivery).wait();
  const { success, reason, credited } = logs.find((log) => log.eventName === "RequestExecuted").args;
  const error = reason === "0x" ? undefined : core.interface.parseError(reason);
  return { success, reason: error ? [error.name, ...error.args] : [], credited };
}

export async function expectDone(delivery, credited = 0n) {
  expect(await outcomeOf(delivery)).to.deep.equal({ success: true, reason: [], credited });
}

export async function expectFailed(delivery, credited: bigint, ...reason: unknown[]) {
  expect(await outcomeOf(delivery)).to.deep.equal({ success: false, reason, credited });
}

const coder = AbiCoder.defaultAbiCoder();
const HEADER_SIZE = 384;
const HEADER = ParamType.from(
  `(uint8 version, uint8 kind, uint16 hubWormholeChainId, address core, uint256 chainId, address requester, bool byKey,
    bytes32 previous, uint256 sentAt, uint256 amount, address hubNttManager, uint64 transferId)`,
);

export const headerOf = ({ message }: Request) => coder.decode([HEADER], message.payload)[0].toObject();

/** The request as a Comm that checks less could have sent it, with these words as its arguments. */
export function withArguments(original: Request, ...words: string[]): Request {
  const header = dataSlice(original.message.payload, 0, HEADER_SIZE);
  return altered(original, { envelope: { payload: concat([header, ...words.map((word) => zeroPadValue(word, 32))]) } });
}

/** The request as the guardian would have signed it, had its envelope or its header been different. */
export function altered(original: Request, { envelope = {}, header = {} }): Request {
  const args = dataSlice(original.message.payload, HEADER_SIZE);
  const payload = concat([coder.encode([HEADER], [{ ...headerOf(original), ...header }]), args]);
  const message = { ...original.message, payload, ...envelope };
  return { ...original, message: { ...message, vaa: signMessage(message) } };
}
