import { hash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { packageFile } from "../support/package-file.ts";
import type { Api } from "./context.ts";

const FILE = packageFile("dist/bell/bell.js");

/**
 * Serves `<belfry-bell>` to every origin. On a site that may not call the API, the bell can then load and say so.
 */
export async function serveBell(api: Api): Promise<void> {
  if (!existsSync(FILE)) return;
  const script = await readFile(FILE);
  const gzipped = gzipSync(script);
  const etag = `W/"${hash("sha256", script, "base64url")}"`;

  api.get("/bell.js", { schema: { hide: true }, config: { rateLimit: "exempt" } }, async ({ headers }, reply) => {
    reply.headers({
      // A module is fetched with CORS. A classic script in a cross-origin isolated page needs the second.
      "access-control-allow-origin": "*",
      "cross-origin-resource-policy": "cross-origin",
      "cache-control": "no-cache",
      vary: "accept-encoding",
      etag,
    });
    if (headers["if-none-match"] === etag) return reply.status(304).send();
    reply.type("text/javascript; charset=utf-8");
    if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(headers["accept-encoding"] ?? "")) return reply.send(script);
    return reply.header("content-encoding", "gzip").send(gzipped);
  });
}
