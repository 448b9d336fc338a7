// Plain transfers of PUSH between the hub and a spoke. NTT carries them, and nothing redeems them unasked.

import { type Address, erc20Abi, formatEther, type Hash, isAddressEqual, pad, zeroAddress } from "viem";
import { writeContract } from "viem/actions";
import { BelfryError } from "../../sdk/error.ts";
import { untilSealed } from "../../sdk/receipt.ts";
import { coreBridgeAbi, nttManagerAbi, transceiverAbi } from "./abi.ts";
import { type ByHand, follow } from "./by-hand.ts";
import { checkTrust } from "./check-ntt.ts";
import { checkMinting } from "./check-token.ts";
import type { BridgeEnd } from "./ends.ts";
import { messagesOf, readTransfer } from "./messages.ts";
import { bridgeOf, type Route, SMALLEST_TRANSFER, transferStep } from "./steps.ts";

export type Side = "hub" | "spoke";

type End = Route[Side] & Awaited<ReturnType<typeof bridgeOf>>;

function endsOf(route: Route, from: Side): Promise<[source: End, destination: End]> {
  const open = async (side: Side): Promise<End> => ({ ...route[side], ...(await bridgeOf(route[side])) });
  return Promise.all([open(from), open(from === "hub" ? "spoke" : "hub")]);
}

function wormholeChainIdOf({ client, wormhole }: End): Promise<number> {
  return client.readContract({ address: wormhole, abi: coreBridgeAbi, functionName: "chainId" });
}

async function describeEnd(end: End): Promise<BridgeEnd> {
  const token = await end.client.readContract({ address: end.nttManager, abi: nttManagerAbi, functionName: "token" });
  return { ...end, token, wormholeChainId: await wormholeChainIdOf(end) };
}

/** Hands tokens to NTT on one side of the route, and gives the transaction for {@link deliverTransfers}. */
export async function sendTransfer(
  { route, account, onProgress }: ByHand,
  { from, recipient, amount }: { from: Side; recipient: Address; amount: bigint },
): Promise<Hash> {
  const ends = await endsOf(route, from);
  if (ends.some(({ wormhole }) => wormhole === zeroAddress)) {
    throw new Error(`Chain ${route.spoke.chainId} is not connected to the hub. Run the bridge and connect commands.`);
  }
  const [source, destination] = await Promise.all([describeEnd(ends[0]), describeEnd(ends[1])]);
  const { client, chainId, nttManager } = ends[0];
  const manager = { address: nttManager, abi: nttManagerAbi };
  const token = { address: source.token, abi: erc20Abi };
  await assertPossible(...ends, { token: source.token, sender: account.address, amount });
  await assertPaidOut(source, destination, from);

  const confirm = async (hash: Hash, does: string): Promise<Hash> => {
    onProgress(`Sent ${hash} on chain ${chainId} to ${does}.`);
    const receipt = await client.waitForTransactionReceipt({ hash, timeout: 600_000 });
    if (receipt.status !== "success") throw new Error(`Transaction ${hash} reverted, and no tokens have left.`);
    await untilSealed(client, receipt);
    return hash;
  };
  const signer = { account, chain: null };
  const allowance = await client.readContract({
    ...token,
    functionName: "allowance",
    args: [account.address, nttManager],
  });
  if (allowance < amount) {
    const approval = { ...token, ...signer, functionName: "approve", args: [nttManager, amount] } as const;
    await confirm(await writeContract(client, approval), "approve the tokens");
  }
  const toChain = destination.wormholeChainId;
  const transfer = {
    ...manager,
    ...signer,
    functionName: "transfer",
    args: [amount, toChain, pad(recipient)],
  } as const;
  return confirm(await writeContract(client, { ...transfer, value: await feeOf(ends[0], toChain) }), "send the tokens");
}

async function assertPossible(
  source: End,
  destination: End,
  { token, sender, amount }: { token: Address; sender: Address; amount: bigint },
): Promise<void> {
  const { client, chainId, nttManager } = source;
  if (amount === 0n || amount % SMALLEST_TRANSFER !== 0n) {
    throw new Error(`NTT carries amounts above zero with at most 8 decimals, and not ${formatEther(amount)}.`);
  }
  const held = await client.readContract({ address: token, abi: erc20Abi, functionName: "balanceOf", args: [sender] });
  if (held < amount) {
    const message = `${sender} holds ${formatEther(held)} PUSH on chain ${chainId}. The transfer needs ${formatEther(amount)}.`;
    throw new BelfryError(message, { code: "balance-too-low" });
  }

  const manager = { address: nttManager, abi: nttManagerAbi };
  const capacity = await client.readContract({ ...manager, functionName: "getCurrentOutboundCapacity" });
  if (capacity < amount && (await client.readContract({ ...manager, functionName: "rateLimitDuration" })) > 0n) {
    throw new Error(`NTT's rate limit lets ${formatEther(capacity)} PUSH leave chain ${chainId} now.`);
  }
  for (const end of [source, destination]) {
    if ((await end.client.getBalance({ address: sender })) > 0n) continue;
    throw new Error(`${sender} has no gas money on chain ${end.chainId}, and needs some on both chains.`);
  }
}

/** NTT takes the tokens without asking the other chain, and has no way to give them back. */
async function assertPaidOut(source: BridgeEnd, destination: BridgeEnd, from: Side): Promise<void> {
  const checks = [checkTrust(source, destination), checkTrust(destination, source)];
  if (from === "hub") checks.push(checkMinting(destination));
  const problems = (await Promise.all(checks)).flat();
  if (problems.length > 0) throw new Error(["The tokens could be lost, so none were sent.", ...problems].join("\n  "));
}

/** The manager's own quote panics once a transceiver has been replaced. */
async function feeOf({ client, nttManager }: End, toChain: number): Promise<bigint> {
  const transceivers = await client.readContract({
    address: nttManager,
    abi: nttManagerAbi,
    functionName: "getTransceivers",
  });
  const quote = {
    abi: transceiverAbi,
    functionName: "quoteDeliveryPrice",
    args: [toChain, { index: 0, payload: "0x" }],
  } as const;
  const fees = await Promise.all(transceivers.map((address) => client.readContract({ address, ...quote })));
  return fees.reduce((sum, fee) => sum + fee, 0n);
}

/** Redeems the transfers that a transaction sent from one side of the route to the other. Gives how many there were. */
export async function deliverTransfers(hand: ByHand, from: Side, transactionHash: Hash): Promise<number> {
  const [source, destination] = await endsOf(hand.route, from);
  if ([source, destination].some(({ wormhole }) => wormhole === zeroAddress)) return 0;
  const toChain = await wormholeChainIdOf(destination);
  const messages = await messagesOf(source.client, source.wormhole, transactionHash);
  const transfers = messages
    .flatMap((message) => readTransfer(message) ?? [])
    .filter(({ recipientManager }) => isAddressEqual(recipientManager, destination.nttManager))
    .filter((transfer) => transfer.toChain === toChain);

  const distinct = new Map(transfers.map((transfer) => [transfer.digest, transfer]));
  for (const transfer of distinct.values()) {
    await follow(hand, () => transferStep(hand.route, { ...transfer, messages }, destination));
  }
  return distinct.size;
}
