import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import { relayerReady } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { startGuardian } from "../../devnet/wormhole/guardian.ts";
import { startPostgres, withoutPostgres } from "../support/postgres.ts";
import { scratchFolder } from "../support/process.ts";
import { eventually } from "../support/wait.ts";
import { resumeChain } from "./data/chain.ts";
import { startDevices } from "./data/devices.ts";
import { createEmbedded } from "./data/embedded.ts";
import { ask, runRelayer } from "./data/relayer.ts";
import { fillServer } from "./data/server.ts";
import { releases } from "./releases.ts";

/** Whatever today's date, the relayer, its store and the chains believe that this much has passed since the release stopped. */
const DOWNTIME_MS = 600_000;

const STORES = {
  async "the embedded store"(_keep, dump) {
    const folder = scratchFolder();
    return { database: folder, ...(await createEmbedded(folder, dump)) };
  },
  async PostgreSQL(keep, dump, clockShiftMs) {
    const { url } = keep(await startPostgres());
    await fillServer(url, dump, clockShiftMs);
    return { database: url };
  },
};

/** Starts today's relayer where a release stopped: on its database, its chains and its devices. */
function resume(release, load) {
  const { stoppedAt, setting, deviceKeys, deviceOrigin, vapidPublicKey } = release.json("data.json");
  const clockShiftMs = Date.parse(stoppedAt) + DOWNTIME_MS - Date.now();
  return startTogether(async (keep) => {
    const devices = keep(await startDevices(deviceKeys, vapidPublicKey));
    const dump = readFileSync(release.path("database.sql"), "utf8").replaceAll(deviceOrigin, devices.url);
    const { database, fileFormat } = await load(keep, dump, clockShiftMs);

    const running = [];
    for (const name of ["hub", "spoke"]) running.push(await resumeChain(keep, release, name, clockShiftMs));
    const guardian = keep(await startGuardian(running, { port: 0 }));
    const chains = running.map(({ deployment, rpc }) => ({ deployment, rpc }));
    const relayer = keep(
      await runRelayer(database, { ...setting, chains, guardianUrl: guardian.url }, { clockShiftMs }),
    );
    await relayerReady(relayer.url);
    return { relayer, devices, fileFormat };
  });
}

/** `actual` without the fields that `released` lacks, since an answer may gain fields. A list may not gain items. */
function narrowed(actual, released) {
  if (!(actual instanceof Object && released instanceof Object)) return actual;
  if (Array.isArray(actual)) return actual.map((item, index) => narrowed(item, released[index]));
  return Object.fromEntries(Object.keys(released).map((key) => [key, narrowed(actual[key], released[key])]));
}

async function assertAnswer(url, { answer, ...question }) {
  assert.deepEqual({ [question.path]: narrowed(await ask(url, question), answer) }, { [question.path]: answer });
}

for (const release of releases) {
  const { answers, outcomes, pushes, fileFormat, deviceOrigin } = release.json("data.json");

  for (const [store, load] of Object.entries(STORES)) {
    describe(`the data of ${release.name}, on ${store}`, { skip: store === "PostgreSQL" && withoutPostgres() }, () => {
      let resumed: Awaited<ReturnType<typeof resume>>;
      before(async () => {
        resumed = await resume(release, load);
      });
      after(() => resumed?.stop());

      test("tokens and keys work, and inboxes, read marks, subscriptions and reports are as they were", async () => {
        const [then, now] = [deviceOrigin, resumed.devices.url].map((url) => new URL(url).host);
        for (const recorded of JSON.parse(JSON.stringify(answers).replaceAll(then, now))) {
          await assertAnswer(resumed.relayer.url, recorded);
        }
      });

      test("queued pushes, a scheduled send, sponsored calls and a cross-chain request are finished", async () => {
        for (const outcome of outcomes) await eventually(() => assertAnswer(resumed.relayer.url, outcome));
      });

      test("devices decrypt what they were owed, what happened meanwhile, and nothing that they had", async () => {
        await eventually(() => assert.deepEqual(resumed.devices.seen(), pushes));
      });

      if (store === "PostgreSQL") return;
      test("PGlite has the file format of the release", () => {
        const advice =
          "This PGlite cannot open the folders that users have. Keep the old one, or convert them at start.";
        assert.deepEqual(resumed.fileFormat, fileFormat, advice);
      });
    });
  }
}
