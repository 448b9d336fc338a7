import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { getAddress } from "viem";
import { z } from "zod";
import type { Account } from "../../../sdk/address.ts";
import { FormatError } from "../../../sdk/format-error.ts";
import { type Image, loadImage } from "../../documents/images.ts";
import { iconSource, servedIconVersion } from "../../registry/icons.ts";
import { Problem } from "../../support/problem.ts";
import type { Api, ApiContext } from "../context.ts";
import { account } from "../fields.ts";

const CACHE_BYTES = 32 * 2 ** 20;
/** What an entry counts for besides its image. */
const ENTRY_BYTES = 1024;
const RETRY_SECONDS = 30;
/** A browser may hold a notification back until its icon has loaded. The fetch goes on, for the next request. */
const PATIENCE_MS = 2000;

/** The bytes are a stranger's, and share an origin with the web app, so a browser must never run them. */
const IMAGE_HEADERS = {
  "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
  "cross-origin-resource-policy": "cross-origin",
};

const unavailable = (): Problem =>
  new Problem(503, "icon-unavailable", "No gateway in ipfs.gateways has given this icon yet.", RETRY_SECONDS);

/** Serves only what a channel's profile names, so nobody can have the relayer fetch anything else. */
export function iconRoutes(api: Api, { db, config, log }: ApiContext): void {
  const closing = new AbortController();
  api.addHook("preClose", async () => closing.abort());

  // By version, which is a hash of the source. Requests that come together share one load.
  const icons = new LRUCache<string, Image | Problem, Account>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (icon) => ENTRY_BYTES + ("bytes" in icon ? icon.bytes.length : 0),
    ignoreFetchAbort: true,
    async fetchMethod(version, _stale, { context: channel, options }) {
      const source = await iconSource(db, channel, version);
      if (!source) return undefined;
      const signal = AbortSignal.any([closing.signal, AbortSignal.timeout(config.ipfs.timeoutMs)]);
      return loadImage(source, config, signal).catch((error: Error) => {
        log.info({ channel, reason: error.message }, "An icon cannot be served");
        if (error instanceof FormatError)
          return new Problem(404, "icon-invalid", `The icon is not served. ${error.message}`);
        options.ttl = RETRY_SECONDS * 1000;
        return unavailable();
      });
    },
  });

  api.get(
    "/v1/channels/:address/icon",
    {
      schema: {
        summary: "A channel's icon, if that is inline or on IPFS",
        params: z.object({ address: account }),
        querystring: z.object({ v: z.string().optional().describe("The version that a push named") }),
      },
    },
    async ({ params: { address }, query, headers }, reply) => {
      const version = config.servedChannels?.includes(address) !== false && (await servedIconVersion(db, address));
      if (!version) {
        throw new Problem(404, "icon-unknown", `No channel at ${getAddress(address)} has an inline or IPFS icon here.`);
      }
      const icon =
        icons.get(version) ??
        (await Promise.race([
          icons.fetch(version, { context: address }),
          sleep(PATIENCE_MS, undefined, { ref: false }),
        ])) ??
        unavailable();
      if (icon instanceof Problem) throw icon;

      const etag = `"${version}"`;
      const lasting = query.v === version ? "max-age=31536000, immutable" : "max-age=300";
      reply.headers({ ...IMAGE_HEADERS, etag, "cache-control": `public, ${lasting}` });
      if (headers["if-none-match"]?.includes(etag)) return reply.status(304).send();
      // As an image, an SVG runs no script. This keeps it from being opened as a page, should a proxy replace the policy.
      if (icon.type === "image/svg+xml") reply.header("content-disposition", "attachment");
      return reply.type(icon.type).send(icon.bytes);
    },
  );
}
