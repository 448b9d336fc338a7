// A release's hub and spoke with a past, beside the current ones on the chains of the cross-chain tests.
import { AbiCoder, type Contract, MaxUint256, type ParamType, SigningKey, ZeroAddress } from "ethers";
import { accounts } from "../../devnet/accounts.ts";
import * as chains from "../contracts/requests/chains.ts";
import { IDENTITY, OPEN, type Request, requestIn } from "../contracts/requests/delivery.ts";
import { deployReleased } from "./proxies.ts";
import type { Release } from "./releases.ts";

const { admin, alice, bob, deliverer, hub, owner, push, send, spoke } = chains;
const TIME_BOUND = 4;

async function deployPeers(release: Release) {
  const hubComm = await deployReleased(hub.ethers, release, "PushComm", [owner, admin, "Hub"]);
  const core = await deployReleased(hub.ethers, release, "PushCore", [owner, admin, hub.token.target, hubComm.target]);
  const staking = await deployReleased(hub.ethers, release, "FeeStaking", [owner, hub.token.target, core.target]);
  const spokeComm = await deployReleased(spoke.ethers, release, "PushComm", [owner, admin, "Spoke"]);

  await send(admin, hubComm, "setEPNSCoreAddress", core);
  await send(owner, core, "setFeeStaking", staking);
  await send(owner, core, "setBridge", hub.wormhole, hub.nttManager);
  await send(owner, core, "setPeer", ...chains.peerOf({ ...spoke, comm: spokeComm }));
  await send(owner, spokeComm, "setBridge", ...Object.values({ ...chains.bridgeOf(spoke), core: core.target }));
  return { hubComm, core, staking, spokeComm };
}

async function useComm(comm: Contract): Promise<void> {
  await send(bob, comm, "batchSubscribe", [owner, alice]);
  for (const method of ["subscribe", "unsubscribe"]) await send(alice, comm, method, owner);
  await send(bob, comm, "changeUserChannelSettings", owner, 1, "1-0");
  await send(bob, comm, "cancelNonce", 0);
  const { privateKey } = accounts.find(({ address }) => address === bob);
  await send(bob, comm, "broadcastUserPublicKey", `0x${new SigningKey(privateKey).publicKey.slice(4)}`);
  await send(owner, comm, "addDelegate", bob);
}

/**
 * `owner` has a verified channel with `bob` as its delegate, and `alice` one that she made from the spoke. She has a
 * credit of 60 PUSH and a request in flight. `bob` is the only staker, and is owed a chat incentive.
 */
export async function deployLivedIn(release: Release) {
  const { hubComm, core, staking, spokeComm } = await deployPeers(release);
  for (const account of [owner, bob]) {
    await send(owner, hub.token, "transfer", account, push(1000));
    for (const spender of [core, staking]) await send(account, hub.token, "approve", spender, MaxUint256);
  }
  await send(alice, spoke.token, "approve", spokeComm, MaxUint256);

  // No price keeps its default, which an upgrade that forgot it could not be told from.
  await send(admin, core, "setFeeAmount", push(9));
  await send(admin, core, "setMinPoolContribution", push(2));
  await send(admin, core, "setMinChannelCreationFees", push(45));
  await send(admin, core, "setMinRequestFee", push(3));
  await send(admin, spokeComm, "setMinimums", push(45), push(9));

  await send(owner, core, "createChannelWithPUSH", OPEN, IDENTITY, push(70), 0);
  await send(owner, core, "updateChannelMeta", owner, IDENTITY, push(50));
  await send(owner, core, "createChannelSettings", 1, "1-1", "News", push(50));
  await send(admin, core, "verifyChannel", owner);
  const expiry = (await hub.networkHelpers.time.latest()) + 30 * 86_400;
  await send(bob, core, "createChannelWithPUSH", TIME_BOUND, IDENTITY, push(50), expiry);
  await send(owner, core, "createIncentivizedChatRequest", bob, push(20));

  await send(bob, staking, "stake", push(100));
  await send(deliverer, core, "distributeFees");
  const rewards = (await hub.token.balanceOf(staking)) - push(100);

  const request = async (from, comm: Contract, method: string, ...args: unknown[]) =>
    requestIn(spoke, await send(from, comm, method, ...args));
  async function deliver({ transfer, message }: Request): Promise<void> {
    if (transfer) await chains.redeem(hub, transfer);
    await send(deliverer, core, "executeVAAv1", message.vaa);
  }
  const executed = await request(alice, spokeComm, "createChannel", OPEN, IDENTITY, push(50), 0);
  await deliver(executed);
  const failed = await request(alice, spokeComm, "createChannel", OPEN, IDENTITY, push(60), 0);
  await deliver(failed);
  for (const comm of [hubComm, spokeComm]) await useComm(comm);
  const inFlight = await request(alice, spokeComm, "updateChannelMeta", IDENTITY, push(50));

  for (const proxy of [hubComm, core, staking, spokeComm]) await send(owner, proxy, "transferOwnership", deliverer);
  for (const proxy of [hubComm, core, spokeComm]) await send(admin, proxy, "setGovernanceAddress", alice);

  const requestIds = [executed, failed, inFlight].map(({ id }) => id);
  return { hubComm, core, staking, spokeComm, rewards, executed, inFlight, requestIds, request, deliver };
}

/** What a call returns or reverts with. Hardhat wraps the data of a revert that it cannot explain. */
const answerOf = (contract: Contract, data: string): Promise<string> =>
  contract.runner.call({ to: contract.target, data }).catch((error) => `reverts with ${error.data.data ?? error.data}`);

/** What each of a contract's getters gives, or reverts with, for each account, index, chain and request of that past. */
export async function readEverything(contract: Contract, requestIds: string[]): Promise<Record<string, string>> {
  const samples = {
    address: [owner, alice, bob, ZeroAddress],
    uint256: [0, 1, 2, spoke.chainId],
    uint16: [spoke.wormholeChainId],
    bytes32: requestIds,
    bytes: [`0x${"01".repeat(64)}`],
  };
  const argumentLists = (inputs: readonly ParamType[]): unknown[][] =>
    inputs.reduce((lists, { type }) => lists.flatMap((list) => samples[type].map((value) => [...list, value])), [[]]);

  const answers = {};
  for (const getter of contract.interface.fragments.filter((fragment) => fragment.constant)) {
    for (const args of argumentLists(getter.inputs)) {
      answers[`${getter.name}(${args})`] = await answerOf(
        contract,
        contract.interface.encodeFunctionData(getter, args),
      );
    }
  }
  return answers;
}

function zeroOf(param: ParamType): unknown {
  if (param.isTuple()) return param.components.map(zeroOf);
  if (param.isArray()) return Array.from({ length: param.arrayLength }, () => zeroOf(param.arrayChildren));
  return AbiCoder.defaultAbiCoder().decode([param], `0x${"00".repeat(32)}`)[0];
}

/** The functions of a contract's ABI which, called with zeros, do something other than an unknown selector does. */
export async function answeredFunctions(contract: Contract): Promise<string[]> {
  // An error's arguments may repeat the selector.
  const answerTo = async (data: string) => (await answerOf(contract, data)).slice(0, "reverts with 0x12345678".length);
  const unknown = await answerTo("0xdeadbeef");

  const answered = [];
  for (const fragment of contract.interface.fragments.filter(({ type }) => type === "function")) {
    const answer = await answerTo(contract.interface.encodeFunctionData(fragment, fragment.inputs.map(zeroOf)));
    if (answer !== unknown) answered.push(fragment.format());
  }
  return answered;
}
