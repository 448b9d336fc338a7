import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fastifyStatic from "@fastify/static";
import type { Api } from "./context.ts";

const ROOT = fileURLToPath(new URL("../../dist/web", import.meta.url));

const CONTENT_SECURITY_POLICY = [
  "default-src 'self'",
  "img-src 'self' data: https:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

/** Serves the built web app at `/`. */
export async function serveWebApp(api: Api): Promise<void> {
  if (!existsSync(ROOT)) return;
  await api.register(async (pages) => {
    pages.addHook("onSend", async (_request, reply) => {
      reply.header("content-security-policy", CONTENT_SECURITY_POLICY).header("cache-control", "no-cache");
    });
    await pages.register(fastifyStatic, { root: ROOT });
  });
}
