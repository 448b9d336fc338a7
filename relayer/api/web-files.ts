import { hash } from "node:crypto";
import { extname } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";
import { negotiate } from "@fastify/accept-negotiator";
import type { FastifyReply } from "fastify";

const TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".md": "text/markdown; charset=utf-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".webmanifest": "application/manifest+json",
};

const ENCODERS = {
  // The highest quality, 11, would keep a process's first visitor waiting for a second.
  br: (content: Buffer) => promisify(brotliCompress)(content, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }),
  gzip: (content: Buffer) => promisify(gzip)(content),
};
type Encoding = keyof typeof ENCODERS;

/** Answers a request with a file, or with 304 if the browser has it. */
export type WebFile = (reply: FastifyReply) => Promise<FastifyReply>;

/** Each encoding is made once, when it is first asked for, and off the main thread. */
export function webFile(name: string, content: Buffer): WebFile {
  const type = TYPES[extname(name)] ?? "application/octet-stream";
  const offered = type === "image/png" ? [] : (Object.keys(ENCODERS) as Encoding[]);
  const tag = `"${hash("sha256", content, "base64url")}"`;
  const encoded: Partial<Record<Encoding, Promise<Buffer>>> = {};

  return async (reply) => {
    const { "if-none-match": known = "", "accept-encoding": accepted = "" } = reply.request.headers;
    reply.headers({ etag: `W/${tag}`, vary: "accept-encoding" });
    if (known.includes(tag)) return reply.status(304).send();
    reply.type(type);
    const encoding = negotiate(accepted, offered);
    if (!encoding) return reply.send(content);
    encoded[encoding] ??= ENCODERS[encoding](content);
    return reply.header("content-encoding", encoding).send(await encoded[encoding]);
  };
}
