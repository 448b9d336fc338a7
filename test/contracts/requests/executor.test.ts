import { serializeLayout } from "@wormhole-foundation/sdk-base";
import { relayInstructionsLayout } from "@wormhole-foundation/sdk-definitions";
import { expect } from "chai";
import { AbiCoder, type Contract, hexlify, toBeHex } from "ethers";
import { setMessageFee } from "../../../devnet/wormhole/deploy.ts";
import { refuses } from "../fixture.ts";
import { alice, bob, bridgeOf, core, hub, owner, push, resetChains, send, spoke, universal } from "./chains.ts";
import { deliver, IDENTITY, OPEN, type Request, request, requestChannel, returnCredit } from "./delivery.ts";
import { CREATED, expectChanges, expectDone, expectFailed } from "./fixture.ts";

const [CREATE, DEACTIVATE] = [0, 6];
const ARGS = AbiCoder.defaultAbiCoder().encode(["uint8", "bytes", "uint256"], [OPEN, IDENTITY, 0]);
const NO_ORDER = { value: 0, signedQuote: "0x", gasLimit: 0 };
const TRANSFER_ORDER = { value: 300n, signedQuote: "0xaaaa", gasLimit: 400_000n };
const MESSAGE_ORDER = { value: 500n, signedQuote: "0xbbbb", gasLimit: 600_000n };
const { comm, wormholeChainId, ethers } = spoke;

const ask = (kind: number, args: string, amount: bigint, transferOrder: object, value: number) =>
  request(alice, spoke, "requestWithExecutor", kind, args, amount, transferOrder, MESSAGE_ORDER, { value });

describe("paying the Executor", () => {
  let executor: Contract;

  async function ordersIn({ sent }: Request) {
    const logs = await executor.queryFilter("RequestForExecution", sent.blockNumber, sent.blockNumber);
    return logs.map(({ args }) => [...args].slice(1));
  }

  /** What the Executor should log, with the instructions as Wormhole's SDK lays them out. */
  function order({ value, signedQuote, gasLimit }: typeof MESSAGE_ORDER, to: Contract, requestBytes: string) {
    const requests = [{ request: { type: "GasInstruction", gasLimit, msgValue: 0n } }] as const;
    const instructions = hexlify(serializeLayout(relayInstructionsLayout, { requests }));
    return [value, hub.wormholeChainId, universal(to), alice, signedQuote, requestBytes, instructions];
  }

  beforeEach(async () => {
    await resetChains();
    executor = await ethers.deployContract("RecordingExecutor");
    await send(owner, comm, "setBridge", ...Object.values({ ...bridgeOf(spoke), executor }));
  });

  it("orders both deliveries, in the bytes of Wormhole's SDK", async () => {
    // These make the transfer's id 1 and the message's sequence 2.
    await requestChannel(bob);
    await request(bob, spoke, "deactivateChannel");

    const created = await ask(CREATE, ARGS, push(50), TRANSFER_ORDER, 800);
    const transfer = await executor.transferRequest(wormholeChainId, universal(spoke.nttManager), toBeHex(1, 32));
    expect(await ordersIn(created)).to.deep.equal([
      order(TRANSFER_ORDER, hub.nttManager, transfer),
      order(MESSAGE_ORDER, core, await executor.messageRequest(wormholeChainId, universal(comm), 2)),
    ]);
  });

  it("orders only the message when there are no tokens", async () => {
    expect(await ordersIn(await ask(DEACTIVATE, "0x", 0n, NO_ORDER, 500))).to.deep.equal([
      order(MESSAGE_ORDER, core, await executor.messageRequest(wormholeChainId, universal(comm), 0)),
    ]);
    await refuses(comm, ask(DEACTIVATE, "0x", 0n, TRANSFER_ORDER, 800), "NoTokensNeeded", DEACTIVATE);
    await refuses(comm, ask(DEACTIVATE, "0x", push(1), NO_ORDER, 500), "NoTokensNeeded", DEACTIVATE);
  });

  it("charges the quote and both orders, and returns the rest", async () => {
    await setMessageFee(spoke.sender, spoke.deployed, 1000n);
    await refuses(comm, ask(CREATE, ARGS, push(50), TRANSFER_ORDER, 2799), "ValueTooLow", 2799, 2800);

    const created = await ask(CREATE, ARGS, push(50), TRANSFER_ORDER, 9000);
    await expect(created.sent).to.changeEtherBalances(ethers, [alice, executor, comm], [-2800, 800, 0]);
    await expectDone(deliver(created));
    await expectChanges(CREATED);
  });

  it("refunds a request whose arguments cannot be decoded", async () => {
    await expectFailed(deliver(ask(CREATE, "0x1234", push(50), TRANSFER_ORDER, 800)), push(50));
    await returnCredit(spoke, alice);
    await expectChanges({});
  });

  it("is refused where there is no Executor", async () => {
    await resetChains();
    await refuses(comm, ask(CREATE, ARGS, push(50), TRANSFER_ORDER, 800), "ExecutorNotSet");
  });
});
