import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { packageFile } from "../support/package-file.ts";
import type { Api } from "./context.ts";
import { webFile } from "./web-files.ts";

const FILE = packageFile("dist/bell/bell.js");

/**
 * Serves `<belfry-bell>` to every origin. On a site that may not call the API, the bell can then load and say so.
 */
export async function serveBell(api: Api): Promise<void> {
  if (!existsSync(FILE)) return;
  const script = webFile(FILE, await readFile(FILE));

  api.get("/bell.js", { schema: { hide: true }, config: { rateLimit: "exempt" } }, async (_request, reply) => {
    reply.headers({
      // A module is fetched with CORS. A classic script in a cross-origin isolated page needs the second.
      "access-control-allow-origin": "*",
      "cross-origin-resource-policy": "cross-origin",
      "cache-control": "no-cache",
    });
    return script(reply);
  });
}
