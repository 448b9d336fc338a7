import { setTimeout as sleep } from "node:timers/promises";
import type { LocalAccount } from "viem";
import type { InboxNotification } from "../../sdk/api-types.ts";
import { BelfryError, type Client, createClient } from "../../sdk/index.ts";
import type { Cluster } from "./cluster.ts";
import type { Box } from "./model.ts";

/** How long a relayer gets for anything that it should do in the end. */
export const PATIENCE_MS = 240_000;

export type Api = ReturnType<typeof apiOf>;
export type Entry = InboxNotification & { box: Box };

/** A cluster's API, as a client that never gives up uses it. */
export function apiOf(cluster: Cluster) {
  const tokens = new Map<LocalAccount | undefined, string | undefined>();

  /** Repeats a call until it is answered. A refusal is an answer, and is thrown. */
  async function ask<Answer>(call: (client: Client) => Promise<Answer>, account?: LocalAccount): Promise<Answer> {
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(100)) {
      const client = createClient({ url: await cluster.find("api").url, token: tokens.get(account) });
      try {
        if (account && !client.token) await client.signIn(account);
        tokens.set(account, client.token);
        return await call(client);
      } catch (error) {
        const refused = error instanceof BelfryError && error.status >= 400 && error.status < 500;
        if (refused || Date.now() > deadline) throw error;
      }
    }
  }

  async function entriesOf(account: LocalAccount): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const box of ["inbox", "spam"] as const) {
      let cursor: string | null = null;
      do {
        const page = await ask((client) => client.inbox({ box, limit: 100, cursor }), account);
        entries.push(...page.notifications.map((notification) => ({ ...notification, box })));
        cursor = page.next;
      } while (cursor);
    }
    return entries;
  }

  return { ask, entriesOf };
}
