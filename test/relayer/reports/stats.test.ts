import assert from "node:assert/strict";
import { after, test } from "node:test";
import { openDatabase } from "../../../relayer/db/open.ts";
import { subscribersByDay } from "../../../relayer/registry/growth.ts";
import { totalsByDay } from "../../../relayer/reports/totals.ts";
import { DAY } from "../../../relayer/support/time.ts";
import { toAccount } from "../../../sdk/address.ts";
import { createClient } from "../../../sdk/index.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";
import { historyIn } from "../inbox/fixture.ts";

const devnet = await startTestDevnet();
after(() => devnet.stop());
const person = async () => devnet.subscriber(await devnet.newAccount());

test("a channel's senders, and nobody else, read what it sent and what became of the pushes", async () => {
  const [owner, gone, failing] = [await person(), await person(), await person()];
  const channel = owner.address;
  await devnet.createChannel(owner.account);
  const { key } = await owner.client.createApiKey(channel, "Backend");
  gone.device.intercept(() => ({ status: 410 }));
  failing.device.intercept(() => ({ status: 400 }));
  for (const { client } of [gone, failing]) await client.subscribe(channel, { via: "off-chain" });

  await owner.client.send(channel, { title: "Later", sendAt: Math.floor(Date.now() / 1000) + 3600 });
  const { id, sentAt } = await owner.client.send(channel, { title: "Now" });
  await eventually(async () => (await owner.client.report(channel, id)).pushes.done);

  const days = await createClient({ url: devnet.relayerUrl, token: key }).stats(channel);
  assert.equal(days.length, 30);
  assert.deepEqual(
    days.filter(({ notifications }) => notifications > 0),
    [{ date: sentAt.slice(0, 10), subscribers: 3, notifications: 1, pushes: { accepted: 1, gone: 1, failed: 1 } }],
  );
  assert.equal((await owner.client.stats(channel, { days: 366 })).length, 366);
  await assert.rejects(owner.client.stats(channel, { days: 367 }), { status: 400 });
  await assert.rejects(owner.client.stats(channel, { days: 0 }), { status: 400 });
  await assert.rejects(gone.client.stats(channel), { code: "not-sender" });
});

test("days end at midnight UTC, and an account counts once however often it subscribes", async (t) => {
  const store = await openDatabase("memory");
  t.after(() => store.close());
  const history = historyIn(store.db);
  const [channel, other, ann, bob] = devnet.users.map(({ address }) => toAccount(address));
  await history.subscribe(ann, channel, 2 * DAY);
  await history.subscribe(ann, channel, 10 * DAY);
  await history.subscribe(ann, other, 10 * DAY);
  await history.subscribe(bob, channel, 10 * DAY, false);
  await history.subscribe(bob, channel, 12 * DAY - 1);
  await history.subscribe(ann, channel, 13 * DAY, false);
  const times = [10 * DAY - 1, 11 * DAY - 1, 11 * DAY, 11 * DAY, 12 * DAY];
  const ids = await history.send(channel, ...times.map((at) => ({ title: "News", at })));
  await history.withdraw(ids.at(-1));

  const days = { first: 10, last: 13 };
  assert.deepEqual(await subscribersByDay(store.db, channel, days), [1, 2, 2, 1]);
  assert.deepEqual(
    (await totalsByDay(store.db, channel, days)).map(({ date, notifications }) => `${date} ${notifications}`),
    ["1970-01-11 1", "1970-01-12 2", "1970-01-13 0", "1970-01-14 0"],
  );
});
