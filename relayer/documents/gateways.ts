import type { CID } from "multiformats/cid";
import { cidOfBlock } from "./cid.ts";
import { GatewayClient, type RedirectPolicy } from "./redirects.ts";
import { FRAMING_BYTES, followPath, readFile } from "./unixfs.ts";

/** The largest block that IPFS nodes exchange. */
const STANDARD_BLOCK_BYTES = 2 * 2 ** 20;

interface Bounds {
  maxBytes: number;
  signal: AbortSignal;
}

/**
 * Fetches a file, or the one at `path` in a directory, block by block
 * (https://specs.ipfs.tech/http-gateways/trustless-gateway/).
 * A `FormatError` is proved by the blocks themselves. Any other error may be a gateway's fault, and may pass.
 */
export async function fetchFile(
  root: CID,
  gateways: string[],
  options: Bounds & RedirectPolicy & { path?: string[] },
): Promise<Uint8Array> {
  const { maxBytes, signal } = options;
  await using client = new GatewayClient(options);
  const bounds = { maxBytes: Math.max(maxBytes + FRAMING_BYTES, STANDARD_BLOCK_BYTES), signal };
  const getBlock = (cid: CID): Promise<Uint8Array> => raceGateways(client, cid, gateways, bounds);
  return await readFile(await followPath(root, options.path ?? [], getBlock), { maxBytes, getBlock });
}

async function raceGateways(
  client: GatewayClient,
  cid: CID,
  gateways: string[],
  { maxBytes, signal }: Bounds,
): Promise<Uint8Array> {
  const decided = new AbortController();
  const bounds = { maxBytes, signal: AbortSignal.any([signal, decided.signal]) };
  const answers = gateways.map((gateway) =>
    fetchBlock(client, cid, gateway, bounds).catch((error: Error) => {
      // The rest of the URL may hold a key.
      throw new Error(`${new URL(gateway).host}: ${(error.cause instanceof Error ? error.cause : error).message}`);
    }),
  );
  try {
    return await Promise.any(answers);
  } catch (error) {
    const reasons = (error as AggregateError).errors.map(({ message }: Error) => message);
    throw new Error(reasons.join("; ") || "ipfs.gateways is empty");
  } finally {
    decided.abort();
  }
}

/** Asks one gateway for a raw block. */
export function requestBlock(
  client: GatewayClient,
  cid: CID | string,
  gateway: string,
  signal: AbortSignal,
): ReturnType<GatewayClient["get"]> {
  const url = new URL(gateway);
  url.pathname = `${url.pathname.replace(/(\/ipfs)?\/*$/, "")}/ipfs/${cid}`;
  url.search = "format=raw";
  return client.get(url, "application/vnd.ipld.raw", signal);
}

async function fetchBlock(
  client: GatewayClient,
  cid: CID,
  gateway: string,
  { maxBytes, signal }: Bounds,
): Promise<Uint8Array> {
  const response = await requestBlock(client, cid, gateway, signal);
  if (response.status !== 200) {
    await response.body?.cancel();
    throw new Error(`answered ${response.status}`);
  }

  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > maxBytes) throw new Error(`sent more than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  const block = Buffer.concat(chunks);
  if (!cidOfBlock(cid.code, block).equals(cid)) throw new Error(`sent bytes that are not ${cid}`);
  return block;
}
