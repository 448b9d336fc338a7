import { serializeLayout } from "@wormhole-foundation/sdk-base";
import { relayInstructionsLayout } from "@wormhole-foundation/sdk-definitions";
import { expect } from "chai";
import { AbiCoder, type Contract, concat, hexlify, toBeHex, ZeroAddress, zeroPadValue } from "ethers";
import { setMessageFee } from "../../../devnet/wormhole/deploy.ts";
import { refuses } from "../fixture.ts";
import { alice, bob, bridgeOf, core, hub, owner, push, resetChains, send, spoke, universal } from "./chains.ts";
import { deliver, IDENTITY, OPEN, type Request, request, requestChannel } from "./delivery.ts";
import { CREATED, expectChanges, expectDone } from "./fixture.ts";

const [CREATE, CHAT, DEACTIVATE] = [0, 4, 6];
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

  it("checks the arguments as the request's own function does", async () => {
    const wrongType = AbiCoder.defaultAbiCoder().encode(["uint8", "bytes", "uint256"], [9, IDENTITY, 0]);
    await refuses(comm, ask(CREATE, wrongType, push(50), TRANSFER_ORDER, 800), "InvalidChannelType", 9);
    for (const [kind, words] of Object.entries({ 0: 4, 1: 2, 2: 5, 4: 1, 5: 4, 8: 1, 9: 1 })) {
      const [amount, transferOrder] = kind < DEACTIVATE ? [push(50), TRANSFER_ORDER] : [0n, NO_ORDER];
      const short = ask(kind, `0x${"00".repeat(32 * words - 1)}`, amount, transferOrder, 800);
      await refuses(comm, short, "ArgumentsTooShort", kind, 32 * words - 1);
    }
    for (const kind of [0, 1, 2]) {
      await expect(ask(kind, `0x${"7f".repeat(160)}`, push(50), TRANSFER_ORDER, 800)).to.revert(ethers);
    }
  });

  it("does not let a payer choose where a payment is credited", async () => {
    const args = (...words: string[]) => concat(words.map((word) => zeroPadValue(word, 32)));
    await refuses(comm, ask(CHAT, args(ZeroAddress, bob), push(30), TRANSFER_ORDER, 800), "InvalidRecipient");
    await deliver(ask(CHAT, args(bob, alice), push(30), TRANSFER_ORDER, 800));
    await expectChanges({ "alice@spoke": -30, fees: 10, "credit:bob@hub": 20, owed: 20 });
  });

  it("is refused where there is no Executor", async () => {
    await resetChains();
    await refuses(comm, ask(CREATE, ARGS, push(50), TRANSFER_ORDER, 800), "ExecutorNotSet");
  });
});
