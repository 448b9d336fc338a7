import "../v8.js";
import { sql } from "kysely";
import type { PushService } from "../../../devnet/push-service/index.ts";
import { relayerReady } from "../../../devnet/relayer.ts";
import { startRelayerOn } from "../../../relayer/app/relayer.ts";
import { parseConfig, type RelayerConfig } from "../../../relayer/config/config.ts";
import { withHistoryLock } from "../../../relayer/db/history-lock.ts";
import { openDatabase } from "../../../relayer/db/open.ts";
import { createMetrics } from "../../../relayer/support/metrics.ts";
import { createClient } from "../../../sdk/client.ts";
import { channels } from "./cast.ts";
import { fill } from "./fill.ts";

export { borrower, channels, newcomer, owner } from "./cast.ts";

/**
 * Starts a relayer that has a month behind it: four channels from the config, their subscribers, and what was sent to them,
 * with failures and refusals. The data is the same each time, and ends now.
 *
 * @example
 * const site = await openSite();
 * const month = await startWithMonth(site.base, site.pushService);
 * await connectTestAccount(page, month.url, 1);
 */
export async function startWithMonth(settings: RelayerConfig, pushService: PushService, { subscribers = 400 } = {}) {
  const listed = [...Object.values(channels), ...(settings.channels ?? [])];
  const config = parseConfig({ ...settings, channels: listed } as RelayerConfig);
  const database = await openDatabase(config.database);
  const { db } = database;
  const relayer = await startRelayerOn(config, async () => database);
  try {
    await relayerReady(relayer.url);
    const { vapidPublicKey } = await createClient({ url: relayer.url }).config();
    const people = await withHistoryLock({ db, metrics: createMetrics() }, (trx) =>
      fill(trx, { config, pushService, vapidPublicKey }, subscribers),
    );
    await sql`analyze`.execute(db);
    return { url: relayer.url, db, people, stop: () => relayer.stop() };
  } catch (error) {
    await relayer.stop();
    throw error;
  }
}
