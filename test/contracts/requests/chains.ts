// A hub and two spokes, each a network of its own, joined by Wormhole's and NTT's real bytecode.
import { Contract, type ContractTransactionResponse, MaxUint256, parseEther, zeroPadValue } from "ethers";
import { network } from "hardhat";
import { type Address, createClient, custom, type Hash, type Hex, zeroAddress } from "viem";
import { mnemonicToAccount } from "viem/accounts";
import { getTransactionReceipt } from "viem/actions";
import { deployWormhole, peerNtt } from "../../../devnet/wormhole/deploy.ts";
import { signLogs } from "../../../devnet/wormhole/signing.ts";

const account = (addressIndex: number) =>
  mnemonicToAccount("test test test test test test test test test test test junk", { addressIndex }).address;

export const owner = account(0);
export const admin = account(1);
export const alice = account(2);
export const bob = account(3);
export const deliverer = account(4);

export const push = (amount: number) => parseEther(String(amount));
export const addressOf = (contract: Contract) => contract.target as Address;
export const universal = (contract: Contract) => zeroPadValue(addressOf(contract), 32) as Hex;

/** Calls `contract`, on whichever chain it is, as the account `from`. */
export async function send(
  from: Address,
  contract: Contract,
  method: string,
  ...args: unknown[]
): Promise<ContractTransactionResponse> {
  const provider = contract.runner?.provider as Chain["ethers"]["provider"];
  return contract
    .connect(await provider.getSigner(from))
    .getFunction(method)
    .send(...args);
}

async function startChain(chainId: number, wormholeChainId: number, mode: "locking" | "burning") {
  // NTT's manager is over the size limit. A fixed gas limit spares each transaction its estimate.
  const override = { chainId, hardfork: "osaka", allowUnlimitedContractSize: true, gas: 12_000_000 };
  const { ethers, networkHelpers, provider } = await network.create({ override });
  // No contract has the same address on two chains, so a mix-up of them cannot pass.
  await networkHelpers.setNonce(owner, wormholeChainId * 100);

  async function deployProxy(name: string, args: unknown[]): Promise<Contract> {
    const logic = await ethers.deployContract(name);
    const setUp = logic.interface.encodeFunctionData("initialize", args);
    return ethers.getContractAt(name, await ethers.deployContract("ERC1967Proxy", [logic, setUp]));
  }

  const token = await (mode === "locking"
    ? ethers.deployContract("PushToken", [owner, push(1_000_000)])
    : ethers.deployContract("SpokeToken", [owner]));
  const sender = { client: createClient({ transport: custom(provider), pollingInterval: 10 }), account: owner };
  const deployed = await deployWormhole(sender, { wormholeChainId, token: addressOf(token), mode });
  const attach = (name: "wormhole" | "nttManager" | "transceiver") =>
    new Contract(deployed[name].address, deployed[name].abi, ethers.provider);

  return {
    chainId,
    wormholeChainId,
    ethers,
    networkHelpers,
    sender,
    deployed,
    deployProxy,
    token,
    wormhole: attach("wormhole"),
    nttManager: attach("nttManager"),
    transceiver: attach("transceiver"),
    comm: await deployProxy("PushComm", [owner, admin, `Chain ${chainId}`]),
  };
}

export type Chain = Awaited<ReturnType<typeof startChain>>;

export const hub = await startChain(31337, 2, "locking");
export const spoke = await startChain(31338, 30, "burning");
export const otherSpoke = await startChain(31339, 23, "burning");
export const core = await hub.deployProxy("PushCore", [owner, admin, hub.token.target, hub.comm.target]);

/** The guardian's signature on each message that a transaction published, in order. */
export async function signedMessages(chain: Chain, { hash }: { hash: string }) {
  const { client } = chain.sender;
  const { logs } = await getTransactionReceipt(client, { hash: hash as Hash });
  return signLogs(client, { wormhole: addressOf(chain.wormhole), wormholeChainId: chain.wormholeChainId }, logs);
}

/** Hands a signed NTT transfer to its destination. */
export const redeem = (to: Chain, vaa?: Hex) => send(deliverer, to.transceiver, "receiveMessage", vaa);

/** Gives `to` tokens on a spoke, by locking them on the hub. */
export async function fund(chain: Chain, to: string, amount: bigint): Promise<void> {
  const args = [amount, chain.wormholeChainId, zeroPadValue(to, 32)];
  const sent = await send(owner, hub.nttManager, "transfer(uint256,uint16,bytes32)", ...args);
  await redeem(chain, (await signedMessages(hub, sent))[0]?.vaa);
}

/** The arguments of a spoke's `setBridge`, in order. */
export const bridgeOf = (chain: Chain) => ({
  token: addressOf(chain.token),
  wormhole: addressOf(chain.wormhole),
  nttManager: addressOf(chain.nttManager),
  executor: zeroAddress,
  hubWormholeChainId: hub.wormholeChainId,
  core: addressOf(core),
});

/** The arguments of Core's `setPeer` for a spoke. */
export const peerOf = (chain: Chain) => [
  chain.wormholeChainId,
  chain.chainId,
  universal(chain.comm),
  universal(chain.token),
];

await send(admin, hub.comm, "setEPNSCoreAddress", core);
await send(owner, core, "setBridge", hub.wormhole, hub.nttManager);
await send(owner, hub.token, "approve", hub.nttManager, MaxUint256);
await send(owner, hub.token, "approve", core, MaxUint256);
for (const chain of [spoke, otherSpoke]) {
  await send(owner, chain.token, "setMinter", chain.nttManager);
  await peerNtt(hub.sender, hub.deployed, chain.deployed);
  await peerNtt(chain.sender, chain.deployed, hub.deployed);
  await send(owner, chain.comm, "setBridge", ...Object.values(bridgeOf(chain)));
  await send(owner, core, "setPeer", ...peerOf(chain));
  for (const holder of [alice, bob]) {
    await fund(chain, holder, push(10_000));
    await send(holder, chain.token, "approve", chain.comm, MaxUint256);
  }
}

/** Remembers the state of all three chains, and returns what puts it back. */
export async function snapshot(): Promise<() => Promise<void>> {
  const taken = await Promise.all([hub, spoke, otherSpoke].map((chain) => chain.networkHelpers.takeSnapshot()));
  return async () => {
    for (const state of taken) await state.restore();
  };
}

/** Back to the start: no channels, and `alice` and `bob` with 10,000 approved PUSH on each spoke and none on the hub. */
export const resetChains = await snapshot();
