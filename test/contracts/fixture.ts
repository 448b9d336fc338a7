import { expect } from "chai";
import {
  type BaseContract,
  type Contract,
  type ContractTransactionResponse,
  parseEther,
  type Signer,
  toBeHex,
} from "ethers";
import { network } from "hardhat";

// A double that extends Core is over the size limit. gas.test.ts holds the real contracts to it.
export const connection = await network.create({ override: { allowUnlimitedContractSize: true } });
export const { ethers, networkHelpers } = connection;
export const [owner, admin, channel, otherChannel, alice, bob, stranger] = await ethers.getSigners();

export const PRICE = parseEther("50");
export const push = (amount: number) => parseEther(String(amount));
export const [NONE, ACTIVE, DEACTIVATED, BLOCKED] = [0, 1, 2, 3];
export const DAY = 86_400;
export const OPEN = 2;
export const TIME_BOUND = 4;
export const IDENTITY = ethers.hexlify(ethers.toUtf8Bytes("0+1+Title+Body"));

/** Deploys an implementation and an ERC-1967 proxy, initialised with `args`. */
export async function deployProxy(name: string, args: unknown[]): Promise<Contract> {
  const implementation = await ethers.deployContract(name);
  const initialize = implementation.interface.encodeFunctionData("initialize", args);
  const proxy = await ethers.deployContract("ERC1967Proxy", [implementation, initialize]);
  return ethers.getContractAt(name, proxy);
}

async function deploySpoke() {
  return { comm: await deployProxy("PushComm", [owner.address, admin.address, "Testnet"]) };
}

/** A Comm and a Core that know each other, and take `token`. */
export async function deployHubFor(token: Contract) {
  const { comm } = await deploySpoke();
  const core = await deployProxy("PushCore", [owner.address, admin.address, token.target, comm.target]);
  await comm.connect(admin).setEPNSCoreAddress(core);
  return { comm, core };
}

async function deployHub() {
  const token = await ethers.deployContract("PushToken", [owner, parseEther("1000000")]);
  const { comm, core } = await deployHubFor(token);
  for (const account of [channel, otherChannel, alice, bob]) {
    await token.transfer(account, parseEther("1000"));
    await token.connect(account).approve(core, parseEther("1000"));
  }
  for (const account of [channel, otherChannel]) {
    await core.connect(account).createChannelWithPUSH(OPEN, IDENTITY, PRICE, 0);
  }
  return { comm, core, token };
}

/** A Comm with no Core and no users. */
export const spoke = () => networkHelpers.loadFixture(deploySpoke);

/** A hub where `channel` and `otherChannel` are active, and `alice` and `bob` have approved 1,000 PUSH to Core. */
export const hub = () => networkHelpers.loadFixture(deployHub);

/** Gives `account` a time-bound channel that lasts an hour, and returns its expiry. */
export async function createTimeBound(core: Contract, account: Signer): Promise<number> {
  const expiry = (await networkHelpers.time.latest()) + 3600;
  await core.connect(account).createChannelWithPUSH(TIME_BOUND, IDENTITY, PRICE, expiry);
  return expiry;
}

/** A contract account. `call` makes a call as it, in a transaction that `origin` sends. */
export async function deployWallet() {
  const forwarder = await ethers.deployContract("Forwarder");
  return {
    address: forwarder.target as string,
    async call(origin: Signer, contract: Contract, method: string, ...args: unknown[]) {
      const { data } = await contract.getFunction(method).populateTransaction(...args);
      return forwarder.connect(origin).forward(contract, data);
    },
  };
}

/** Puts a contract at an address of its own, which returns or reverts with the same word whatever it is asked. */
export async function answering(word: number, how: "returns" | "reverts"): Promise<string> {
  const address = `0x${"55".repeat(20)}`;
  await networkHelpers.setCode(address, `0x60${toBeHex(word, 1).slice(2)}5f5260205f${how === "returns" ? "f3" : "fd"}`);
  return address;
}

/** Every log of `contract` in a transaction, in order, as `[name, ...arguments]`. */
export async function logsOf(contract: BaseContract, sent: Promise<ContractTransactionResponse>): Promise<unknown[][]> {
  const receipt = await (await sent).wait();
  return (receipt?.logs ?? [])
    .filter((log) => log.address === contract.target)
    .map((log) => contract.interface.parseLog(log))
    .map((log) => [log?.name, ...(log?.args ?? [])]);
}

/** Expects `sent` to revert with the custom error `name` of `contract`, and with `args` if any are given. */
export async function refuses(contract: BaseContract, sent: Promise<unknown>, name: string, ...args: unknown[]) {
  const reverted = expect(sent).to.be.revertedWithCustomError(contract, name);
  await (args.length > 0 ? reverted.withArgs(...args) : reverted);
}

/** Expects Core's deposits, fee pool and debts to be these numbers of PUSH, and its balance to be their sum. */
export async function expectBooks(core: Contract, { deposits, fees, owed = 0 }: Record<string, number>) {
  const token = await ethers.getContractAt("PushToken", await core.PUSH_TOKEN_ADDRESS());
  const books = [core.CHANNEL_POOL_FUNDS(), core.PROTOCOL_POOL_FEES(), core.totalOwed(), token.balanceOf(core)];
  expect(await Promise.all(books)).to.deep.equal([deposits, fees, owed, deposits + fees + owed].map(push));
}
