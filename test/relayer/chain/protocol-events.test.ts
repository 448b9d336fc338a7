import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { bytesToHex, decodeEventLog, encodeAbiParameters, encodeEventTopics, keccak256, pad } from "viem";
import { decodeProtocolEvent } from "../../../relayer/chain/protocol-events.ts";
import { pushCommAbi as abi } from "../../../sdk/generated/abi.ts";

const hex = (constraints) => fc.uint8Array(constraints).map((bytes) => bytesToHex(bytes));
const addressTopic = hex({ minLength: 20, maxLength: 20 }).map((address) => pad(address));

const wellFormed = fc
  .tuple(
    fc.constantFrom("SendNotification", "Subscribe", "Unsubscribe"),
    addressTopic,
    addressTopic,
    hex({ maxLength: 100, size: "max" }),
  )
  .map(([eventName, channel, account, identity]) => ({
    topics: [encodeEventTopics({ abi, eventName })[0], channel, account],
    data: eventName === "SendNotification" ? encodeAbiParameters([{ type: "bytes" }], [identity]) : "0x",
  }));

const withDigit = (text: string, at: number, digit: string) => text.slice(0, at) + digit + text.slice(at + 1);
const damages = [
  ({ topics, data }, at, digit) => ({ topics, data: withDigit(data, 2 + (at % data.length), digit) }),
  ({ topics, data }, at, digit) => ({ topics, data: withDigit(data, [64, 65, 127, 128, 129][at % 5], digit) }),
  ({ topics, data }, at) => ({ topics, data: data.slice(0, 2 + (at % data.length)) }),
  ({ topics, data }, at, digit) => ({ topics, data: data + digit.repeat(at % 70) }),
  ({ topics, data }, at, digit) => ({ topics: topics.with(1, withDigit(topics[1], 2 + (at % 64), digit)), data }),
  ({ topics, data }, at) => ({ topics: [...topics, topics[1]].slice(0, 1 + (at % 4)), data }),
];
const damaged = fc
  .tuple(fc.constantFrom(...damages), wellFormed, fc.nat(1000), fc.constantFrom(..."0124fAz"))
  .map(([damage, log, at, digit]) => damage(log, at, digit));

function outcomeOf(decode) {
  try {
    const { eventName, args } = decode();
    return [
      eventName,
      Object.entries(args)
        .map(([name, value]) => [name, value.toLowerCase()])
        .sort(),
    ];
  } catch (error) {
    return error.name;
  }
}

test("sends and subscriptions decode as viem decodes them, and fail where it fails", async () => {
  const agrees = (log) =>
    assert.deepEqual(
      outcomeOf(() => decodeProtocolEvent(log)),
      outcomeOf(() => decodeEventLog({ abi, ...log })),
    );
  await fc.assert(fc.property(fc.oneof(wellFormed, damaged, damaged), agrees), { seed: 22, numRuns: 900 });
});

test("an event that is not known is passed over", () => {
  for (const topics of [[], [keccak256("0x01")]]) assert.equal(decodeProtocolEvent({ topics, data: "0x" }), undefined);
});
