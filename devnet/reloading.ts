import { setTimeout as sleep } from "node:timers/promises";
import { operatorToken } from "../relayer/accounts/operator-token.ts";
import { startRelayerOn } from "../relayer/app/relayer.ts";
import { type Config, parseConfig, type RelayerConfig } from "../relayer/config/config.ts";
import { openDatabase } from "../relayer/db/open.ts";
import { createClient } from "../sdk/client.ts";
import { type Additions, relayerReady, withAdditions } from "./relayer.ts";
import { startTogether } from "./teardown.ts";

export interface ReloadingRelayer {
  url: string;
  /** Restarts it with other additions, on the same port and the same data. If they are not valid, it runs on as it was. */
  reload(additions: Additions | undefined): Promise<void>;
  stop(): Promise<void>;
}

/** Starts a relayer whose store outlives a restart, although it may be in memory. */
export function startReloadingRelayer(config: RelayerConfig): Promise<ReloadingRelayer> {
  return startTogether(async (keep) => {
    const first = parseConfig(config);
    const database = await openDatabase(first.database);
    keep({ stop: () => database.close() });
    const open = async (): Promise<typeof database> => ({ ...database, close: async () => {} });
    let relayer = await startRelayerOn(first, open);
    keep({ stop: () => relayer.stop() });
    const { url } = relayer;
    await relayerReady(url);

    let added = false;
    return {
      url,
      async reload(additions) {
        const adds = Boolean(
          additions?.channels.length ||
            additions?.triggers.length ||
            additions?.limits ||
            additions?.branding ||
            additions?.readerDomains?.length,
        );
        if (!adds && !added) return;
        const next = parseConfig({ ...withAdditions(config, additions), port: Number(new URL(url).port) });
        added = adds;
        await relayer.stop();
        relayer = await startRelayerOn(next, open);
        await relayerReady(url);
        await triggersStarted(url, next);
      },
    };
  });
}

/** A new trigger begins after the head that it first sees, so an event before then would be missed. */
async function triggersStarted(url: string, { vapid }: Config): Promise<void> {
  const operator = createClient({ url, token: operatorToken(vapid.privateKey) });
  while ((await operator.triggers()).some(({ state, block }) => state === "starting" && block === undefined))
    await sleep(50);
}
