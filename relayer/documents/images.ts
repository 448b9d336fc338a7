import { FormatError, quote } from "../../sdk/format-error.ts";
import type { Config } from "../config/config.ts";
import { parseCid } from "./cid.ts";

export interface Image {
  type: string;
  bytes: Buffer;
}

/** Each device that is pushed loads it from the relayer. */
const MAX_BYTES = 512 * 2 ** 10;

/** How each format starts, with its bytes read as Latin-1. */
const SIGNATURES = {
  "image/png": /^\x89PNG\r\n/,
  "image/jpeg": /^\xff\xd8\xff/,
  "image/gif": /^GIF8[79]a/,
  "image/webp": /^RIFF.{4}WEBP/s,
  "image/avif": /^.{4}ftypavi[fs]/s,
};

/** What XML allows before its root: a byte order mark, space, comments, instructions and a DOCTYPE with its entities. */
const PROLOGUE = /^\xef\xbb\xbf|\s+|<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>/gsy;

/**
 * Reads the image at a base64 `data:` URL, or at an `ipfs:` URL through the operator's gateways. Its type comes from its
 * bytes alone. A `FormatError` holds for good, and any other may pass.
 */
export async function loadImage(
  url: string,
  config: Pick<Config, "dev" | "ipfs">,
  signal: AbortSignal,
): Promise<Image> {
  const inline = /^data:/i.test(url);
  const bytes = inline ? Buffer.from(url.slice(url.indexOf(",") + 1), "base64") : await fromIpfs(url, config, signal);
  if (bytes.length > MAX_BYTES) throw new FormatError(`It is over the limit of ${MAX_BYTES} bytes.`);
  const type = typeOf(bytes.toString("latin1"));
  if (!type) throw new FormatError("It is not a PNG, JPEG, GIF, WebP, AVIF or SVG image.");
  return { type, bytes };
}

function typeOf(content: string): string | undefined {
  const [type] = Object.entries(SIGNATURES).find(([, signature]) => signature.test(content)) ?? [];
  return type ?? (/^<svg[\s>]/.test(content.replace(PROLOGUE, "")) ? "image/svg+xml" : undefined);
}

async function fromIpfs(
  url: string,
  { dev, ipfs }: Pick<Config, "dev" | "ipfs">,
  signal: AbortSignal,
): Promise<Buffer> {
  // Some tools write ipfs://ipfs/<CID>.
  const [cid = "", ...names] = url
    .replace(/^ipfs:\/\/(ipfs\/)?/i, "")
    .split("/")
    .filter(Boolean);
  const options = { path: names.map(decodeName), maxBytes: MAX_BYTES, signal, allowLoopback: dev };
  const { fetchFile } = await import("./gateways.ts");
  return Buffer.from(await fetchFile(parseCid(cid), ipfs.gateways, options));
}

function decodeName(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    throw new FormatError(`${quote(name)} is not percent-encoded UTF-8.`);
  }
}
