import { isUtf8 } from "node:buffer";
import type { FastifyRequest } from "fastify";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { parseJson } from "../../sdk/json.ts";
import { encodingOf } from "../../sdk/text-encoding.ts";
import { Problem } from "../support/problem.ts";
import type { Api } from "./context.ts";

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const ASCII = /^(us-)?ascii$/i;

/** Has the server read bodies as JSON. An empty one is no body, whatever its type. */
export function readJsonBodies(api: Api): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("*", { parseAs: "buffer" }, async (request: FastifyRequest, bytes: Buffer) =>
    readBody(request, bytes),
  );
  // Fastify refuses a malformed type before it looks for a body.
  api.addHook("onRequest", async ({ headers }) => {
    if (!headers["transfer-encoding"] && !Number(headers["content-length"])) delete headers["content-type"];
  });
}

export function notJson({ headers }: FastifyRequest): Problem {
  const type = headers["content-type"];
  const sent = type ? `The Content-Type is ${quote(type)}` : "The request has a body and no Content-Type";
  return new Problem(415, "request-invalid", `${sent}. Send JSON, with Content-Type: application/json.`);
}

function readBody(request: FastifyRequest, bytes: Buffer): unknown {
  const { "content-type": type = "", "content-encoding": coding = "" } = request.headers;
  if (bytes.length === 0 || request.is404) return undefined;
  if (!JSON_TYPE.test(type)) {
    if (request.routeOptions.schema?.body) throw notJson(request);
    return undefined;
  }
  // Some clients put the charset in this header, on a body that they have not compressed.
  if (/gzip|deflate|br|zstd|compress/i.test(coding)) {
    throw new Problem(415, "request-invalid", `The Content-Encoding is ${quote(coding)}. Send the body uncompressed.`);
  }
  const text = decode(bytes, /;\s*charset\s*=\s*["']?([^\s"';]+)/i.exec(type)?.[1]);
  return text.trim() ? parseJson(text, "The body") : undefined;
}

function decode(bytes: Buffer, charset: string | undefined): string {
  const declared = charset && !ASCII.test(charset) ? encodingNamed(charset) : "utf-8";
  const seen = encodingOf(bytes);
  // Java's clients declare Latin-1 whatever they send, and real Latin-1 is next to never valid UTF-8 as well.
  const mislabelled = declared === undefined || declared === "windows-1252" || declared.startsWith("utf-");
  if (mislabelled && seen === "utf-8" && isUtf8(bytes)) return bytes.toString();
  if (!declared) throw new Problem(415, "request-invalid", `The charset ${quote(charset)} is unknown. Send UTF-8.`);

  const advice = "Send UTF-8, or name the body's charset in Content-Type.";
  if (declared === "utf-8") {
    const found = seen === "utf-8" ? `at byte ${firstBadByte(bytes)}` : "and looks like UTF-16";
    throw new FormatError(`The body is not UTF-8 ${found}. ${advice}`);
  }
  try {
    // "utf-16" does not say in which order the bytes are.
    const encoding = declared.startsWith("utf-16") ? seen : declared;
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new FormatError(`The body is not in its charset, ${quote(charset)}. ${advice}`);
  }
}

function encodingNamed(charset: string): string | undefined {
  try {
    return new TextDecoder(charset.replace(/^latin[-_]/i, "latin")).encoding;
  } catch {
    return undefined;
  }
}

function firstBadByte(bytes: Buffer): number {
  const mended = Buffer.from(bytes.toString());
  const differs = bytes.findIndex((byte, index) => byte !== mended[index]);
  return differs < 0 ? bytes.length : differs;
}
