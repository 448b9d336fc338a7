import { type Contracts, channel, earlier, letters, push, send, sign, submitter, time, user } from "./chain.ts";

interface MeasuredCall {
  name: string;
  /** What Push Protocol's V3 uses. docs/performance.md says how it was measured. */
  incumbent?: number;
  /** The most that Belfry may use. The contract tests fail above it. */
  target?: number;
  /** Sets the scene on fresh contracts, makes the call, and returns its gas. */
  measure(contracts: Contracts): Promise<number>;
}

type Step = MeasuredCall["measure"];

/** Runs the steps in turn, and measures the last. */
function lastOf(...steps: Step[]): Step {
  return async (contracts) => {
    let gas = 0;
    for (const step of steps) gas = await step(contracts);
    return gas;
  };
}

function bySig(type: "Subscribe" | "Unsubscribe", nonce: number): Step {
  const method = `${type.toLowerCase()}BySig(address,address,uint256,uint256,uint8,bytes32,bytes32)`;
  return async ({ comm }) => {
    const proof = await sign(user, comm, type, { channel: channel.address, subscriber: user.address }, nonce);
    return send(submitter, comm, method, channel, user, ...proof);
  };
}

function notifyBySig(nonce: number): Step {
  const method = "sendNotifBySig(address,address,address,bytes,uint256,uint256,uint8,bytes32,bytes32)";
  const fields = { channel: channel.address, recipient: user.address, identity: letters(100) };
  return async ({ comm }) => {
    const proof = await sign(channel, comm, "SendNotification", fields, nonce);
    return send(submitter, comm, method, channel, user, channel, fields.identity, ...proof);
  };
}

const tenChannels = Array.from({ length: 10 }, (_, index) => `0x${(0x11 + index).toString(16).repeat(20)}`);

const subscribe: Step = ({ comm }) => send(user, comm, "subscribe", channel);
const subscribeAgain: Step = ({ comm }) => send(user, comm, "subscribe", earlier);
const unsubscribe: Step = ({ comm }) => send(user, comm, "unsubscribe", channel);
const addDelegate: Step = ({ comm }) => send(channel, comm, "addDelegate", submitter);
const create: Step = ({ core }) => send(channel, core, "createChannelWithPUSH", 2, letters(48), push(50), 0);
const deactivate: Step = ({ core }) => send(channel, core, "deactivateChannel");
const stake: Step = ({ staking }) => send(user, staking, "stake", push(100));
const waitADay: Step = () => time.increase(86_400);

export const CALLS: MeasuredCall[] = [
  { name: "subscribe, new user", incumbent: 171_750, target: 103_000, measure: subscribe },
  { name: "subscribe, second channel", incumbent: 104_864, target: 60_000, measure: lastOf(subscribe, subscribeAgain) },
  {
    name: "batchSubscribe of 10, new user",
    incumbent: 800_083,
    target: 335_000,
    measure: ({ comm }) => send(user, comm, "batchSubscribe", tenChannels),
  },
  { name: "subscribeBySig, new user", incumbent: 202_894, target: 112_000, measure: bySig("Subscribe", 0) },
  { name: "unsubscribe, only channel", incumbent: 39_448, measure: lastOf(subscribe, unsubscribe) },
  { name: "unsubscribe, older of two", incumbent: 47_208, measure: lastOf(subscribe, subscribeAgain, unsubscribe) },
  {
    name: "unsubscribeBySig, only channel",
    incumbent: 50_625,
    measure: lastOf(bySig("Subscribe", 0), bySig("Unsubscribe", 1)),
  },
  {
    name: "sendNotification, owner",
    incumbent: 35_586,
    target: 33_500,
    measure: ({ comm }) => send(channel, comm, "sendNotification", channel, user, letters(100)),
  },
  {
    name: "sendNotification, delegate",
    incumbent: 37_842,
    measure: lastOf(addDelegate, ({ comm }) => send(submitter, comm, "sendNotification", channel, user, letters(100))),
  },
  { name: "sendNotifBySig, first nonce", incumbent: 66_608, measure: notifyBySig(0) },
  { name: "sendNotifBySig, second nonce", incumbent: 49_508, measure: lastOf(notifyBySig(0), notifyBySig(1)) },
  { name: "addDelegate", incumbent: 195_295, measure: addDelegate },
  {
    name: "changeUserChannelSettings, first",
    incumbent: 58_380,
    measure: lastOf(subscribe, ({ comm }) => send(user, comm, "changeUserChannelSettings", channel, 2, "1-1+2-50")),
  },
  { name: "createChannelWithPUSH", incumbent: 209_104, target: 209_000, measure: create },
  {
    name: "updateChannelMeta, first",
    incumbent: 110_916,
    measure: lastOf(create, ({ core }) => send(channel, core, "updateChannelMeta", channel, letters(48), push(50))),
  },
  { name: "deactivateChannel", incumbent: 88_366, measure: lastOf(create, deactivate) },
  {
    name: "reactivateChannel",
    incumbent: 105_471,
    measure: lastOf(create, deactivate, ({ core }) => send(channel, core, "reactivateChannel", push(50))),
  },
  { name: "stake, new staker", measure: stake },
  { name: "claim", measure: lastOf(stake, waitADay, ({ staking }) => send(user, staking, "claim")) },
  { name: "unstake", measure: lastOf(stake, waitADay, ({ staking }) => send(user, staking, "unstake", push(100))) },
];
