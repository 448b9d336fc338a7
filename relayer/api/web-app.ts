import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Branding } from "../config/branding.ts";
import { packageFile } from "../support/package-file.ts";
import type { Api, ApiContext } from "./context.ts";
import { shareAssets } from "./web-assets.ts";
import { branded, brandFiles } from "./web-branding.ts";
import { type WebFile, webFile } from "./web-files.ts";

const ROOT = packageFile("dist/web");
/** A file in that folder or in its assets/, and nowhere else. */
const FILE_NAME = /^(?:assets\/(\w[\w.-]*)|\w[\w.-]*)$/;

/** Besides the relayer, the app talks only to the nodes that `/v1/config` names. */
function contentSecurityPolicy({ chains }: ApiContext["config"]): string {
  const nodes = new Set(chains.flatMap(({ publicRpc }) => (publicRpc ? new URL(publicRpc).origin : [])));
  return [
    "default-src 'self'",
    ["connect-src 'self'", ...nodes].join(" "),
    "img-src 'self' data: https:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/** An SVG from a drawing program has inline styles. Opened by itself, it must not act as a page of this site. */
const PICTURE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; sandbox";

/** Finds the files of this version. One that has been built again is read again. */
function builtFiles(branding: Branding): (name: string) => Promise<WebFile | undefined> {
  const known = new Map<string, { changedAt: number; file: WebFile }>();
  return async (name) => {
    const path = join(ROOT, name);
    const found = await stat(path).catch(() => undefined);
    if (!found?.isFile()) return undefined;
    if (known.get(name)?.changedAt !== found.mtimeMs) {
      known.set(name, { changedAt: found.mtimeMs, file: webFile(name, branded(name, await readFile(path), branding)) });
    }
    return known.get(name)?.file;
  };
}

/** Serves the built web app at `/`. */
export async function serveWebApp(api: Api, { config, db }: ApiContext): Promise<void> {
  if (!existsSync(ROOT)) return;
  const policy = contentSecurityPolicy(config);
  const pictures = new Map(brandFiles(config.branding).map(([name, content]) => [name, webFile(name, content)]));
  const [built, shared] = [builtFiles(config.branding), await shareAssets(db, join(ROOT, "assets"))];

  api.get<{ Params: { "*": string } }>("/*", { schema: { hide: true } }, async ({ params }, reply) => {
    const name = params["*"] || "index.html";
    const [own, asset] = FILE_NAME.exec(name) ?? [];
    const file = pictures.get(name) ?? (own && (await built(own))) ?? (asset && (await shared(asset)));
    if (!file) return reply.callNotFound();
    // The name of a file in assets/ holds a hash of its content.
    reply.header("cache-control", asset ? "public, max-age=31536000, immutable" : "no-cache");
    return file(reply.header("content-security-policy", pictures.has(name) ? PICTURE_POLICY : policy));
  });
}
