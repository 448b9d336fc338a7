import { toChainId } from "@wormhole-foundation/sdk-base";
import { deserialize, UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { bytesToHex, type Hex } from "viem";
import { describeError } from "../chain/errors.ts";
import type { Message } from "./messages.ts";

const TIMEOUT_MS = 10_000;

/**
 * Asks guardian or Wormholescan endpoints, in order, for a signed message. Gives nothing while they have not signed it,
 * and throws if none of them answers.
 */
export async function fetchSigned(urls: readonly string[], message: Message): Promise<Hex | undefined> {
  const failures: string[] = [];
  for (const url of urls) {
    try {
      const vaa = await ask(url, message);
      if (vaa) return vaa;
    } catch (error) {
      failures.push(`${new URL(url).host}: ${describeError(error)}`);
    }
  }
  if (failures.length === urls.length) throw new Error(`No guardian endpoint answered. ${failures.join("; ")}`);
  return undefined;
}

async function ask(url: string, message: Message): Promise<Hex | undefined> {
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
  return bytesToHex(bytes);
}
