// Wormhole's own bytecode, on any local chain that has no contract size limit.
import {
  type Abi,
  type Account,
  type Address,
  type Chain,
  type Client,
  encodeFunctionData,
  encodePacked,
  getAddress,
  type Hash,
  type Hex,
  maxUint64,
  pad,
  stringToHex,
  type TransactionReceipt,
  type Transport,
  zeroAddress,
} from "viem";
import {
  deployContract,
  getBlockNumber,
  getChainId,
  readContract,
  waitForTransactionReceipt,
  writeContract,
} from "viem/actions";
import { roles } from "../accounts.ts";
import { ERC1967Proxy } from "../generated/contracts.ts";
import {
  Implementation,
  NttManager,
  Setup,
  TransceiverStructs,
  Wormhole,
  WormholeTransceiver,
} from "../generated/wormhole.ts";
import type { Contract } from "../transactions.ts";
import { signMessage } from "./signing.ts";

/** An account on a chain. An address alone must be one that the node can sign for. */
export interface Sender {
  client: Client<Transport, Chain | undefined>;
  account: Account | Address;
}

export interface WormholeContracts {
  wormholeChainId: number;
  wormhole: Contract<typeof Implementation.abi>;
  /** The library that NTT links to. */
  codec: Address;
  nttManager: Contract<typeof NttManager.abi>;
  transceiver: Contract<typeof WormholeTransceiver.abi>;
}

interface WormholeOptions {
  wormholeChainId: number;
  token: Address;
  /** A hub's manager locks. A spoke's burns, and must be made the token's minter. */
  mode: "locking" | "burning";
  /** In wei, for each message. */
  messageFee?: bigint;
}

/** Where Wormhole's governance messages come from, as on mainnet. */
const GOVERNANCE = { wormholeChainId: 1, emitter: pad("0x04") };
const SET_MESSAGE_FEE = 3;
const FINALIZED = 1;
const RATE_LIMIT_SECONDS = 86_400n;
/** The most that NTT can count: 64 bits at 8 decimals. */
const NO_LIMIT = maxUint64 * 10n ** 10n;

async function confirm({ client }: Sender, hash: Hash): Promise<TransactionReceipt> {
  const receipt = await waitForTransactionReceipt(client, { hash, checkReplacement: false });
  if (receipt.status !== "success") throw new Error(`Transaction ${hash} reverted while Wormhole was being set up.`);
  return receipt;
}

async function create(sender: Sender, artifact: { abi: Abi; bytecode: Hex }, args: unknown[] = []): Promise<Address> {
  const hash = await deployContract(sender.client, { ...artifact, args, account: sender.account, chain: null });
  return getAddress((await confirm(sender, hash)).contractAddress as Address);
}

async function call(
  sender: Sender,
  contract: Contract,
  functionName: string,
  args: unknown[],
  value?: bigint,
): Promise<void> {
  const request = { ...contract, functionName, args, value, account: sender.account, chain: null };
  await confirm(sender, await writeContract(sender.client, request));
}

async function deployCoreBridge(sender: Sender, wormholeChainId: number): Promise<WormholeContracts["wormhole"]> {
  const implementation = await create(sender, Implementation);
  const chainId = BigInt(await getChainId(sender.client));
  const setup = encodeFunctionData({
    abi: Setup.abi,
    functionName: "setup",
    args: [
      implementation,
      [roles.guardian.address],
      wormholeChainId,
      GOVERNANCE.wormholeChainId,
      GOVERNANCE.emitter,
      chainId,
    ],
  });
  return { address: await create(sender, Wormhole, [await create(sender, Setup), setup]), abi: Implementation.abi };
}

async function behindProxy<ContractAbi extends Abi>(
  sender: Sender,
  { abi, bytecode }: { abi: ContractAbi; bytecode: Hex },
  codec: Address,
  args: unknown[],
): Promise<Contract<ContractAbi>> {
  const linked = bytecode.replaceAll(/__\$\w{34}\$__/g, codec.slice(2)) as Hex;
  const implementation = await create(sender, { abi, bytecode: linked }, args);
  const initialize = encodeFunctionData({ abi: NttManager.abi, functionName: "initialize" });
  return { address: await create(sender, ERC1967Proxy, [implementation, initialize]), abi };
}

/** Gives a manager one more transceiver: by default NTT 2's, which waits for finality. */
export async function addTransceiver(
  sender: Sender,
  ntt: Omit<WormholeContracts, "transceiver">,
  {
    bytecode = WormholeTransceiver.bytecode,
    abi = WormholeTransceiver.abi as Abi,
    settings = [FINALIZED, 0, 0, zeroAddress] as unknown[],
  } = {},
): Promise<WormholeContracts> {
  const args = [ntt.nttManager.address, ntt.wormhole.address, ...settings];
  const { address } = await behindProxy(sender, { abi, bytecode }, ntt.codec, args);
  await call(sender, ntt.nttManager, "setTransceiver", [address]);
  return { ...ntt, transceiver: { address, abi: WormholeTransceiver.abi } };
}

/** Deploys an NTT manager with one transceiver, over a core bridge that exists. The sender owns both. */
export async function deployNtt(
  sender: Sender,
  { wormholeChainId, wormhole, codec }: Pick<WormholeContracts, "wormholeChainId" | "wormhole" | "codec">,
  { token, mode }: Pick<WormholeOptions, "token" | "mode">,
): Promise<WormholeContracts> {
  const args = [token, mode === "locking" ? 0 : 1, wormholeChainId, RATE_LIMIT_SECONDS, false];
  const nttManager = await behindProxy(sender, NttManager, codec, args);
  return addTransceiver(sender, { wormholeChainId, wormhole, codec, nttManager });
}

/** Deploys a core bridge, and NTT for `token`. */
export async function deployWormhole(sender: Sender, options: WormholeOptions): Promise<WormholeContracts> {
  const { wormholeChainId, messageFee } = options;
  const wormhole = await deployCoreBridge(sender, wormholeChainId);
  const codec = await create(sender, TransceiverStructs);
  const contracts = await deployNtt(sender, { wormholeChainId, wormhole, codec }, options);
  if (messageFee) await setMessageFee(sender, contracts, messageFee);
  return contracts;
}

/** Makes `local` trust `remote`. A transfer needs this both ways. */
export async function peerNtt(
  sender: Sender,
  local: WormholeContracts,
  remote: WormholeContracts,
  { inboundLimit = NO_LIMIT }: { inboundLimit?: bigint } = {},
): Promise<void> {
  const { wormholeChainId, nttManager, transceiver } = remote;
  const fee = await readContract(sender.client, { ...local.wormhole, functionName: "messageFee" });
  await call(sender, local.nttManager, "setPeer", [wormholeChainId, pad(nttManager.address), 18, inboundLimit]);
  await call(sender, local.transceiver, "setWormholePeer", [wormholeChainId, pad(transceiver.address)], fee);
}

/** Changes what a message costs, by the governance message that would do so on a public chain. */
export async function setMessageFee(
  sender: Sender,
  { wormhole, wormholeChainId }: Pick<WormholeContracts, "wormhole" | "wormholeChainId">,
  fee: bigint,
): Promise<void> {
  const payload = encodePacked(
    ["bytes32", "uint8", "uint16", "uint256"],
    [pad(stringToHex("Core")), SET_MESSAGE_FEE, wormholeChainId, fee],
  );
  // A governance message works once, so the same fee a second time needs another sequence.
  const sequence = await getBlockNumber(sender.client, { cacheTime: 0 });
  await call(sender, wormhole, "submitSetMessageFee", [signMessage({ ...GOVERNANCE, sequence, payload })]);
}
