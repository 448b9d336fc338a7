import { readFile } from "node:fs/promises";
import Fastify from "fastify";
import type { Address } from "viem";
import { packageFile } from "../relayer/support/package-file.ts";
import { LOOPBACK } from "./ports.ts";

interface ExampleDappOptions {
  relayer: string;
  channel: Address;
  /** A node, and an account that it signs for. They stand in for a wallet. */
  rpc: string;
  account: Address;
}

const FILES = {
  "/": ["examples/dapp/index.html", "text/html"],
  "/app.js": ["examples/dapp/app.js", "text/javascript"],
  "/style.css": ["examples/dapp/style.css", "text/css"],
  "/sw.js": ["dist/web/sw.js", "text/javascript"],
} as const;

/** Serves examples/dapp on a free port, and so on an origin of its own, under the strictest policy that the bell needs. */
export async function startExampleDapp(options: ExampleDappOptions): Promise<{ url: string; stop(): Promise<void> }> {
  const policy = [
    "default-src 'none'",
    `script-src 'self' ${options.relayer}`,
    `connect-src ${options.relayer} ${options.rpc}`,
    "style-src 'self'",
    "img-src 'self'",
    "require-trusted-types-for 'script'",
  ].join("; ");

  const site = Fastify({ forceCloseConnections: true });
  for (const [path, [file, type]] of Object.entries(FILES)) {
    site.get(path, async (_request, reply) => {
      let text = await readFile(packageFile(file), "utf8");
      for (const [name, value] of Object.entries(options)) text = text.replaceAll(`%${name.toUpperCase()}%`, value);
      return reply.type(`${type}; charset=utf-8`).header("content-security-policy", policy).send(text);
    });
  }
  return { url: await site.listen({ host: LOOPBACK, port: 0 }), stop: () => site.close() };
}
