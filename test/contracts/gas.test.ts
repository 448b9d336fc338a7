import { expect } from "chai";
import { dataLength, toUtf8Bytes } from "ethers";
import hre from "hardhat";
import { alice, bob, channel, hub, OPEN, otherChannel, PRICE, spoke } from "./fixture.ts";
import { message, relay } from "./signing.ts";

const letters = (count: number) => toUtf8Bytes("a".repeat(count));
const tenChannels = Array.from({ length: 10 }, (_, index) => `0x${(0x11 + index).toString(16).repeat(20)}`);

/** Only the very first user pays to fill the slot that counts users. */
async function spokeWithOneUser() {
  const contracts = await spoke();
  await contracts.comm.connect(bob).subscribe(channel);
  return contracts;
}

const BUDGETS = [
  { call: "subscribe, new user", gas: 103_000, send: ({ comm }) => comm.connect(alice).subscribe(channel) },
  { call: "subscribe, second channel", gas: 60_000, send: ({ comm }) => comm.connect(bob).subscribe(otherChannel) },
  {
    call: "batchSubscribe of 10, new user",
    gas: 335_000,
    send: ({ comm }) => comm.connect(alice).batchSubscribe(tenChannels),
  },
  {
    call: "subscribeBySig, new user",
    gas: 112_000,
    send: ({ comm }) => relay(comm, alice, message("Subscribe", alice.address), "v, r, s"),
  },
  {
    call: "sendNotification, 100 bytes",
    gas: 33_500,
    send: ({ comm }) => comm.connect(channel).sendNotification(channel, alice, letters(100)),
  },
  {
    call: "createChannelWithPUSH",
    gas: 209_000,
    load: hub,
    send: ({ core }) => core.connect(alice).createChannelWithPUSH(OPEN, letters(48), PRICE, 0),
  },
];

// Coverage instruments the bytecode, whose gas and size then say nothing about the real contracts.
if (!hre.globalOptions.coverage) {
  describe("budgets", () => {
    for (const { call, gas, load = spokeWithOneUser, send } of BUDGETS) {
      it(`${call}: at most ${gas} gas`, async function () {
        const { gasUsed } = await (await send(await load())).wait();
        this.test.title += `, used ${gasUsed}`;
        expect(gasUsed).to.be.at.most(gas);
      });
    }

    for (const name of ["PushComm", "PushCore"]) {
      it(`${name}: within EIP-170's 24576 bytes`, async function () {
        const size = dataLength((await hre.artifacts.readArtifact(name)).deployedBytecode);
        this.test.title += `, used ${size}`;
        expect(size).to.be.at.most(24_576);
      });
    }
  });
}
