import { toChain } from "@wormhole-foundation/sdk-base";
import { createVAA, serialize, UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { mocks } from "@wormhole-foundation/sdk-definitions/testing";
import {
  type Address,
  type Client,
  type Hex,
  hexToBytes,
  isAddressEqual,
  type Log,
  pad,
  parseEventLogs,
  toHex,
} from "viem";
import { getBlock } from "viem/actions";
import { roles } from "../accounts.ts";
import { Implementation } from "../generated/wormhole.ts";

/** What guardians attest: a `LogMessagePublished`, with its chain and the time of its block. */
interface Observation {
  wormholeChainId: number;
  /** An address, or 32 bytes. */
  emitter: Hex;
  sequence: bigint;
  payload: Hex;
  nonce?: number;
  consistencyLevel?: number;
  timestamp?: number;
}

export interface SignedMessage extends Observation {
  vaa: Hex;
}

const guardians = new mocks.MockGuardians(0, [roles.guardian.privateKey.slice(2)]);

/** Makes a VAA, signed by the one guardian that a local core bridge trusts. */
export function signMessage(observation: Observation): Hex {
  const { wormholeChainId, emitter, sequence, payload, nonce = 0, consistencyLevel = 1, timestamp = 0 } = observation;
  const unsigned = createVAA("Uint8Array", {
    guardianSet: 0,
    signatures: [],
    emitterChain: toChain(wormholeChainId),
    emitterAddress: new UniversalAddress(pad(emitter)),
    payload: hexToBytes(payload),
    sequence,
    nonce,
    consistencyLevel,
    timestamp,
  });
  return toHex(serialize(guardians.addSignatures(unsigned)));
}

/** Signs each message that the core bridge at `wormhole` published in `logs`, in order. Other logs are passed over. */
export function signLogs(
  client: Client,
  { wormhole, wormholeChainId }: { wormhole: Address; wormholeChainId: number },
  logs: Log[],
): Promise<SignedMessage[]> {
  const own = logs.filter(({ address }) => isAddressEqual(address, wormhole));
  const published = parseEventLogs({ abi: Implementation.abi, eventName: "LogMessagePublished", logs: own });
  return Promise.all(
    published.map(async ({ args: { sender, ...fields }, blockHash }) => {
      const { timestamp } = await getBlock(client, { blockHash });
      const observation = { ...fields, wormholeChainId, emitter: sender, timestamp: Number(timestamp) };
      return { ...observation, vaa: signMessage(observation) };
    }),
  );
}
