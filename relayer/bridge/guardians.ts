import { toChainId } from "@wormhole-foundation/sdk-base";
import { deserialize, UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { bytesToHex, type Hash, type Hex, hexToBytes, keccak256 } from "viem";
import { describeError } from "../chain/errors.ts";
import type { Message } from "./messages.ts";

const TIMEOUT_MS = 10_000;

/**
 * Asks guardian or Wormholescan endpoints for a signed message. Gives nothing while they have not signed it, and throws
 * if none of them answers. A guardian set expires a day after its successor starts, so the newest set's copy is taken.
 */
export async function fetchSigned(urls: readonly string[], message: Message): Promise<Hex | undefined> {
  const answers = await Promise.allSettled(urls.map((url) => ask(url, message)));
  const failures = answers.flatMap((answer) => (answer.status === "rejected" ? [describeError(answer.reason)] : []));
  if (failures.length === urls.length) throw new Error(`No guardian endpoint answered. ${failures.join("; ")}`);
  const copies = answers.flatMap((answer) => (answer.status === "fulfilled" && answer.value) || []);
  return copies.toSorted((a, b) => b.guardianSet - a.guardianSet)[0]?.vaa;
}

/** The hash by which a contract knows that it has taken a signed message. */
export function vaaHash(vaa: Hex): Hash {
  return keccak256(deserialize("Uint8Array", hexToBytes(vaa)).hash);
}

async function ask(url: string, message: Message): Promise<{ vaa: Hex; guardianSet: number } | undefined> {
  const emitter = new UniversalAddress(message.emitter);
  const path = `/v1/signed_vaa/${message.wormholeChainId}/${emitter.toString().slice(2)}/${message.sequence}`;
  const response = await fetch(url.replace(/\/+$/, "") + path, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  const text = await response.text();
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(`HTTP ${response.status}`);

  const bytes = Buffer.from(String(JSON.parse(text).vaaBytes), "base64");
  const vaa = deserialize("Uint8Array", bytes);
  // The contracts check the signatures. This check only keeps a confused endpoint from hiding a sound one.
  const same =
    toChainId(vaa.emitterChain) === message.wormholeChainId &&
    vaa.emitterAddress.equals(emitter) &&
    bytesToHex(vaa.payload) === message.payload;
  if (!same) throw new Error("It answered with another message");
  return { vaa: bytesToHex(bytes), guardianSet: vaa.guardianSet };
}
