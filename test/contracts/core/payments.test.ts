import { expect } from "chai";
import { MaxUint256, ZeroAddress } from "ethers";
import {
  admin,
  alice,
  bob,
  expectBooks,
  hub,
  logsOf,
  networkHelpers,
  PRICE,
  push,
  refuses,
  stranger,
} from "../fixture.ts";

describe("a chat request", () => {
  it("pays the fee, and owes the recipient the rest", async () => {
    const { core } = await hub();
    const logs = await logsOf(core, core.connect(alice).createIncentivizedChatRequest(stranger, push(25)));
    expect(logs).to.deep.equal([
      [
        "IncentivizeChatReqReceived",
        alice.address,
        stranger.address,
        push(15),
        push(10),
        await networkHelpers.time.latest(),
      ],
    ]);
    expect(await core.celebUserFunds(stranger)).to.equal(push(15));
    await expectBooks(core, { deposits: 80, fees: 30, owed: 15 });
  });

  it("must cover the fee, and name somebody who can claim", async () => {
    const { core } = await hub();
    const request = core.connect(alice).createIncentivizedChatRequest;
    await refuses(core, request(bob, push(9)), "AmountTooLow", push(9), push(10));
    for (const nobody of [ZeroAddress, core]) await refuses(core, request(nobody, PRICE), "InvalidRecipient", nobody);
  });
});

describe("an arbitrary request", () => {
  for (const [percentage, fee] of [
    [[1, 0], 1],
    [[25, 1], 2.5],
    [[10n ** 20n, 18], 100],
  ]) {
    it(`pays a fee of ${fee}%`, async () => {
      const { core } = await hub();
      await expect(core.connect(alice).handleArbitraryRequestData(7, percentage, bob, push(100)))
        .to.emit(core, "ArbitraryRequest")
        .withArgs(alice, bob, push(100 - fee), push(fee), 7);
      await expectBooks(core, { deposits: 80, fees: 20 + fee, owed: 100 - fee });
    });
  }

  it("cannot choose a fee below governance's least, or above the amount", async () => {
    const { core } = await hub();
    const request = (percentage) => core.connect(alice).handleArbitraryRequestData(0, percentage, bob, push(100));
    await refuses(core, request([0, 0]), "FeeTooLow", 0, push(1));
    await core.connect(admin).setMinRequestFee(push(5));
    await refuses(core, request([49, 1]), "FeeTooLow", push(4.9), push(5));
    for (const percentage of [
      [101, 0],
      [1001, 1],
      [1, 19],
      [0, MaxUint256],
    ]) {
      await refuses(core, request(percentage), "InvalidPercentage", ...percentage);
    }
  });
});

describe("claiming", () => {
  it("draws once on one balance, by either call", async () => {
    const { core, token } = await hub();
    await core.connect(alice).createIncentivizedChatRequest(stranger, push(25));
    await core.connect(alice).handleArbitraryRequestData(0, [10, 0], stranger, push(50));
    expect(await core.owed(stranger)).to.equal(push(60));
    await refuses(core, core.connect(alice).claimChatIncentives(1), "AmountNotOwed", 1, 0);

    const recipient = core.connect(stranger);
    await refuses(core, recipient.claimChatIncentives(0), "AmountTooLow", 0, 1);
    await expect(recipient.claimChatIncentives(push(40)))
      .to.emit(core, "ChatIncentiveClaimed")
      .withArgs(stranger, push(40));
    await refuses(core, recipient.claimArbitraryRequestFees(push(45)), "AmountNotOwed", push(45), push(20));
    await expect(recipient.claimArbitraryRequestFees(push(20)))
      .to.emit(core, "ArbitraryRequestFeesClaimed")
      .withArgs(stranger, push(20));
    expect(await token.balanceOf(stranger)).to.equal(push(60));
    await expectBooks(core, { deposits: 80, fees: 35 });
  });
});
