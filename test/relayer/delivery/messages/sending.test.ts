import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { sql } from "kysely";
import { Pace } from "../../../../relayer/delivery/messages/pace.ts";
import { pruneAllowances } from "../../../../relayer/destinations/allowances.ts";
import { changeRules } from "../../../../relayer/destinations/destinations.ts";
import { pruneMessages } from "../../../../relayer/destinations/messages.ts";
import { addDestination, pruneUnproved, verifyDestination } from "../../../../relayer/destinations/proofs.ts";
import { markAllRead } from "../../../../relayer/inbox/read-marks.ts";
import { DAY, now } from "../../../../relayer/support/time.ts";
import { freshAddress, log } from "../../../support/logs.ts";
import { startPostgres, withoutPostgres } from "../../../support/postgres.ts";
import { eventually } from "../../../support/wait.ts";
import { openDelivery } from "./fixture.ts";

const URGENT = { urgency: "high" };
const many = (count: number, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const mailboxAt = (address: string) => ({ target: address, key: address, reader: address, label: address });
const signIn = () => ({ account: freshAddress(), token_hash: "", wallet_chain_id: null });

/** No `count + 1` of the tries lie within the rate's period. */
function assertWithin({ count, seconds }, tries) {
  for (const [index, { at }] of tries.slice(count).entries()) assert.ok(at - tries[index].at >= seconds * 1000);
}

test("no backlog is searched while a transport's own server can take nothing", () => {
  const rate = { count: 1000, seconds: 1 };
  const filled = (service: string) => {
    const pace = new Pace(rate);
    const tickets = Array.from({ length: 32 }, (_, id) => pace.admit({ id, address: id, service, rate }));
    return { pace, tickets };
  };
  assert.ok(filled("hooks.example").pace.room > 0);
  const { pace, tickets } = filled("");
  assert.equal(pace.room, 0);
  tickets[0].release();
  assert.ok(pace.room > 0);
});

describe("messages", () => {
  let delivery: Awaited<ReturnType<typeof openDelivery>>;
  before(async () => {
    delivery = await openDelivery("memory");
  });
  after(() => delivery.close());

  test("urgent alerts go first, then alerts, then broadcasts, and channels take turns", async (t) => {
    const [busy, other] = [await delivery.channel(), await delivery.channel()];
    const [crowd, lone] = [await many(3, () => delivery.reader(busy)), await delivery.reader(other)];
    await delivery.apply(delivery.logOf(busy, "news"), delivery.logOf(busy, "alert", crowd[0]));
    await delivery.apply(...crowd.map((reader) => delivery.logOf(busy, "urgent", reader, URGENT)));
    await delivery.queued(7);
    await delivery.apply(delivery.logOf(other, "other", lone, URGENT));
    await delivery.queued(8);

    const rate = { count: 1, seconds: 0.02 };
    const { titles, tries } = await delivery.send(t, { rate });
    await delivery.idle();
    assert.deepEqual(titles(), ["urgent", "other", "urgent", "urgent", "alert", "news", "news", "news"]);
    assertWithin(rate, tries);
  });

  test("an address that serves several wallets has one rate, and its backlog holds up nobody else", async (t) => {
    const channel = await delivery.channel();
    const [wallets, other] = [
      await many(2, () => delivery.reader(channel, { address: "chat" })),
      await delivery.reader(channel),
    ];
    await delivery.apply(...(await many(40, (index) => delivery.logOf(channel, `${index}`, wallets[index % 2]))));
    await delivery.queued(40);
    await delivery.apply(delivery.logOf(channel, "behind", other));
    await delivery.queued(41);

    const rate = { count: 2, seconds: 0.05 };
    const { tries, titles } = await delivery.send(t, { rateOf: () => rate });
    await delivery.idle();
    assert.ok(titles().indexOf("behind") < 10, titles().join());
    assertWithin(
      rate,
      tries.filter(({ address }) => address === "chat"),
    );
    const first = titles().filter((title) => title % 2 === 0);
    assert.deepEqual(first, await many(20, (index) => `${2 * index}`));
  });

  test("a server that never answers delays only its own destinations", async (t) => {
    const channel = await delivery.channel();
    for (let index = 0; index < 40; index++) await delivery.reader(channel, { host: "stalled" });
    const prompt = await delivery.reader(channel, { host: "prompt" });
    const stall = Promise.withResolvers();
    const { tries } = await delivery.send(t, {
      answer: ({ address }) => (address === prompt.address ? undefined : stall.promise),
    });
    await delivery.apply(delivery.logOf(channel, "first"), delivery.logOf(channel, "second"));
    await eventually(() => tries.filter(({ address }) => address === prompt.address).length === 2);
    stall.resolve();
    await delivery.idle();
    assert.equal(tries.length, 82);
  });

  test("an operator's mistake removes nobody, spares the service, and loses nothing once it is mended", async (t) => {
    const channel = await delivery.channel();
    const readers = await many(30, () => delivery.reader(channel));
    await delivery.apply(delivery.logOf(channel, "news"));
    await delivery.queued(30);
    const answer = () => ({ outcome: "misconfigured", scope: "service", reason: "The token is wrong." });
    const broken = await delivery.send(t, { answer, rate: { count: 5, seconds: 0.01 } });
    await eventually(() => broken.tries.length > 10, { intervalMs: 5 });
    await broken.stop();
    assert.ok(broken.tries[10].at - broken.tries[0].at >= 1000);

    const { tries } = await delivery.send(t);
    await delivery.idle();
    assert.deepEqual(tries.map(({ address }) => address).sort(), readers.map(({ address }) => address).sort());
    for (const { address, key } of broken.tries) assert.equal(tries.find((one) => one.address === address).key, key);
  });

  test("an address that is told to wait gets nothing meanwhile, and one that has moved is followed", async (t) => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel);
    const answers = [
      { outcome: "retry", scope: "device", reason: "Too fast.", retryAfterSeconds: 1 },
      { outcome: "moved", to: mailboxAt("supergroup") },
    ];
    const { tries } = await delivery.send(t, { answer: () => answers.shift() });
    await delivery.apply(delivery.logOf(channel, "one", reader), delivery.logOf(channel, "two", reader));
    await delivery.idle();
    assert.ok(tries[1].at - tries[0].at >= 1000);
    assert.deepEqual(
      tries
        .slice(2)
        .map(({ address, title }) => `${title} ${address}`)
        .sort(),
      ["one supergroup", "two supergroup"],
    );
  });

  test("the word that an address is gone does not remove a destination that has moved meanwhile", async (t) => {
    const channel = await delivery.channel();
    const [moved, stayed] = await many(2, () => delivery.reader(channel));
    const answer = async () => {
      await sql`update destinations set endpoint = 'renewed' where id = ${moved.id}`.execute(delivery.db);
      return { outcome: "gone" };
    };
    await delivery.apply(delivery.logOf(channel, "news"));
    await delivery.queued(2);
    await delivery.send(t, { answer });
    await delivery.idle();
    const left = [moved, stayed].map(({ id }) => delivery.count(sql`destinations where id = ${id}`));
    assert.deepEqual(await Promise.all(left), [1, 0]);
  });

  test("a message that has waited is not sent once it is unwanted, outdated or too late", async (t) => {
    const channel = await delivery.channel();
    const [leaver, removed, muted, late, reader] = await many(5, () => delivery.reader(channel));
    await delivery.apply(...[leaver, removed, muted, late].map((to) => delivery.logOf(channel, "unsent", to)));
    await delivery.apply(delivery.logOf(channel, "older", reader, { topic: "loan" }));
    await delivery.queued(5);
    await delivery.apply(delivery.logOf(channel, "newer", reader, { topic: "loan" }));
    await delivery.queued(6);

    await delivery.apply(log(1, now() + 1, "Unsubscribe", { channel, user: leaver.account }));
    await sql`delete from destinations where id = ${removed.id}`.execute(delivery.db);
    await sql`update destinations set rules = '{"channels":[]}' where id = ${muted.id}`.execute(delivery.db);
    await sql`update messages set until = ${now()} where destination_id = ${late.id}`.execute(delivery.db);
    const { titles } = await delivery.send(t);
    await delivery.idle();
    assert.deepEqual(titles(), ["newer"]);
    assert.equal(await delivery.count(sql`failed_pushes where device_id = ${late.id}`), 1);
  });

  test("a backlog that has become unwanted is dropped in sets, and does not hold up what is behind it", async (t) => {
    const [left, kept] = [await delivery.channel(), await delivery.channel()];
    const reader = await delivery.reader(left);
    await delivery.apply(log(1, now() - 50, "Subscribe", { channel: kept, user: reader.account }));
    await delivery.apply(...(await many(100, (index) => delivery.logOf(left, `${index}`, reader))));
    await delivery.apply(delivery.logOf(kept, "news"));
    await delivery.queued(101);

    await delivery.apply(log(1, now() + 1, "Unsubscribe", { channel: left, user: reader.account }));
    const { titles } = await delivery.send(t);
    await delivery.idle();
    assert.deepEqual(titles(), ["news"]);
    const ended = sql`messages where destination_id = ${reader.id} and status = 'ended'`;
    assert.equal(await delivery.count(ended), 100);
    const transactions = await delivery.count(sql`${ended} group by xmin::text`);
    assert.ok(transactions <= 8, `${transactions} transactions`);
  });

  test("messages of a transport that has been turned off fail when their time ends, and its destinations stay", async (t) => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel);
    await delivery.apply(delivery.logOf(channel, "queued", reader));
    await delivery.queued(1);
    await sql`update destinations set transport = 'email' where id = ${reader.id}`.execute(delivery.db);
    await sql`update messages set transport = 'email', until = ${now() - 61} where status = 'waiting'`.execute(
      delivery.db,
    );
    await delivery.apply(delivery.logOf(channel, "later", reader));
    await delivery.send(t);
    await delivery.idle();
    assert.equal(
      await delivery.count(sql`failed_pushes join destinations d on d.id = device_id where service = 'email'`),
      2,
    );
  });

  test("a TTL that ends in quiet hours keeps a notification out of their digest, but not out of a daily one", async (t) => {
    const channel = await delivery.channel();
    const clock = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString().slice(11, 16);
    const sleeper = await delivery.reader(channel, {
      rules: { quietHours: { from: clock(-1), to: clock(2), timeZone: "UTC" } },
    });
    const rules = { digest: { every: "day", at: clock(5), timeZone: "UTC" } };
    const [daily, upToDate] = await many(2, () => delivery.reader(channel, { rules }));
    await delivery.apply(
      delivery.logOf(channel, "fleeting", undefined, { ttl: 60 }),
      delivery.logOf(channel, "lasting"),
    );
    await delivery.queued(3);
    await markAllRead(delivery.db, upToDate.account, {});

    // The night passes.
    await sql`update notifications set push_until = ${now() - 1} where channel = ${channel}`.execute(delivery.db);
    await sql`update messages set due_ms = 0 where status = 'waiting'`.execute(delivery.db);
    const { tries } = await delivery.send(t);
    await delivery.idle();
    const digests = () => tries.map(({ address, entries }) => [address, entries.map(({ title }) => title)]);
    assert.deepEqual(
      digests(),
      [[daily.address, ["lasting", "fleeting"]]],
      "a digest that is due in quiet hours waits",
    );
    await sql`update destinations set rules = null where id = ${sleeper.id}`.execute(delivery.db);
    await sql`update messages set due_ms = 0 where status = 'waiting'`.execute(delivery.db);
    await delivery.idle();
    assert.deepEqual(digests().slice(1), [[sleeper.address, ["lasting"]]]);

    await delivery.apply(delivery.logOf(channel, "next day", daily));
    await delivery.queued(1);
    await sql`update messages set due_ms = 0 where status = 'waiting'`.execute(delivery.db);
    await delivery.idle();
    assert.deepEqual(digests().slice(2), [[daily.address, ["next day"]]]);
  });

  test("an invitation links whoever opens it, once, and a stop removes every wallet from that address", async (t) => {
    const { db } = delivery;
    const [events, answers] = [[], []];
    const linking = {
      by: "invitation",
      invite: async (token) => token,
      async receive(handle) {
        for (const event of events.splice(0)) answers.push((await handle(event)).length);
      },
    };
    const invite = (wallet) => addDestination(db, wallet, { transport: "webhook", linking, limit: 20 });
    const [ada, bob] = [signIn(), signIn()];
    const [first, second, again, expired] = [
      await invite(ada),
      await invite(bob),
      await invite(ada),
      await invite(bob),
    ];
    await assert.rejects(verifyDestination(db, ada, first.id, "123456"), { code: "link-needed" });
    await sql`update destinations set code_until = ${now()} where id = ${expired.id}`.execute(db);

    const start = ({ link }, address = "group") => ({ kind: "start", token: link, mailbox: mailboxAt(address) });
    events.push(start(first), start(first, "thief"), start(second), start(again), start(expired));
    events.push({ kind: "moved", key: "group", to: mailboxAt("larger group") }, { kind: "stop", key: "larger group" });
    await delivery.send(t, { linking });
    await eventually(() => assert.deepEqual(answers, [1, 0, 1, 1, 0, 0, 2]));
  });

  /** Has an address that a wallet already has open another of its invitations. */
  async function linkAgain(t, { address, account }, { chainId = null, rules = null } = {}) {
    const events = [];
    const linking = {
      by: "invitation",
      invite: async (token) => token,
      receive: (handle) => Promise.all(events.splice(0).map(handle)),
    };
    const wallet = { ...signIn(), account, wallet_chain_id: chainId };
    const { id, link } = await addDestination(delivery.db, wallet, { transport: "webhook", linking, limit: 20 });
    if (rules) await changeRules(delivery.db, wallet, id, rules);
    events.push({ kind: "start", token: link, mailbox: mailboxAt(address) });
    const sender = await delivery.send(t, { linking });
    await eventually(async () => (await delivery.count(sql`destinations where id = ${id} and not proved`)) === 0);
    return sender;
  }

  test("a chat that is linked again keeps what waits for it, and its link to stop", async (t) => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel, { rules: { digest: { every: "hour" } } });
    await sql`update destinations set stop_token = 'first' where id = ${reader.id}`.execute(delivery.db);
    await delivery.apply(delivery.logOf(channel, "held", reader));
    await delivery.queued(1);
    const { tries } = await linkAgain(t, reader);
    await sql`update messages set due_ms = 0 where status = 'waiting'`.execute(delivery.db);
    await delivery.idle();
    assert.deepEqual(
      tries.map(({ total, stopUrl }) => [total, stopUrl]),
      [[1, "https://belfry.example/v1/stop/first"]],
    );
  });

  test("an invitation from another chain's wallet does not take over a chat, or mute it", async (t) => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel);
    await sql`update destinations set wallet_chain_id = 1 where id = ${reader.id}`.execute(delivery.db);
    const { titles } = await linkAgain(t, reader, { chainId: 2, rules: { channels: [] } });
    await delivery.apply(delivery.logOf(channel, "alert", reader));
    await delivery.idle();
    assert.deepEqual(titles(), ["alert"]);
    assert.equal(await delivery.count(sql`destinations where id = ${reader.id} and wallet_chain_id = 1`), 1);
  });

  test("a code expires, and a day later nothing is kept of it or of any message", async () => {
    const { db } = delivery;
    const [wallet, linking] = [signIn(), { by: "code", parse: mailboxAt }];
    const { id } = await addDestination(db, wallet, { transport: "webhook", linking, address: "typo", limit: 20 });
    const { rows } = await sql`update destinations set code_until = ${now()} where id = ${id} returning code`.execute(
      db,
    );
    await assert.rejects(verifyDestination(db, wallet, id, rows[0].code), { code: "code-expired" });

    const left = async () => {
      for (const prune of [pruneUnproved, pruneAllowances, pruneMessages]) await prune(db, 0);
      return Promise.all([sql`destinations where not proved`, sql`allowances`, sql`messages`].map(delivery.count));
    };
    assert.ok((await left()).every((count) => count > 0));
    await sql`update destinations set code_until = code_until - ${DAY + 1}`.execute(db);
    await sql`update allowances set at = at - ${DAY}`.execute(db);
    await sql`update messages set until = ${now() - DAY - 1}`.execute(db);
    assert.deepEqual(await left(), [0, 0, 1], "what waits is left for delivery to end");
  });
});

describe("messages, with several processes", { skip: withoutPostgres() }, () => {
  let [postgres, delivery] = [];
  before(async () => {
    postgres = await startPostgres();
    delivery = await openDelivery(postgres.url);
  });
  after(() => delivery.close().finally(() => postgres.stop()));

  test("the rate holds over all of them and over a change of sender, and nothing is sent twice", async (t) => {
    const channel = await delivery.channel();
    await many(12, () => delivery.reader(channel));
    const options = { rate: { count: 4, seconds: 0.6 }, tries: [] };
    const first = await delivery.send(t, options);
    await eventually(async () => (await delivery.count(sql`leases where holder is not null`)) === 2);
    await delivery.send(t, options);
    await delivery.apply(delivery.logOf(channel, "news"));
    await eventually(() => options.tries.length >= 8, { intervalMs: 5 });
    await first.stop();
    await delivery.idle();
    assertWithin(options.rate, options.tries);
    assert.deepEqual([options.tries.length, new Set(options.tries.map(({ address }) => address)).size], [12, 12]);
  });

  test("the limits on codes and on guesses hold when requests race", async () => {
    const { db } = delivery;
    const adding = { transport: "webhook", linking: { by: "code", parse: mailboxAt }, address: "victim", limit: 20 };
    const wallets = await many(12, signIn);
    const added = await Promise.all(wallets.map((wallet) => addDestination(db, wallet, adding).catch(() => undefined)));
    assert.equal(added.filter(Boolean).length, 5);

    const place = added.findIndex(Boolean);
    const guesses = await many(12, () =>
      verifyDestination(db, wallets[place], added[place].id, "wrong").catch(({ code }) => code),
    );
    assert.equal(guesses.filter((code) => code === "code-wrong").length, 5);
  });

  test("a browser does not wait while the messages of the same job are being queued", async () => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel);
    const shown = await delivery.browser(reader);
    await delivery.db.transaction().execute(async (trx) => {
      await sql`lock table messages in share mode`.execute(trx);
      await delivery.apply(delivery.logOf(channel, "alert", reader));
      await eventually(() => assert.deepEqual(shown(), ["alert"]), { timeoutMs: 20_000 });
    });
  });

  test("a message that is answered while the database is down is not sent again", async (t) => {
    const channel = await delivery.channel();
    const reader = await delivery.reader(channel);
    let restarted: Promise<void> | undefined;
    const answer = async ({ address }) => {
      if (address !== reader.address || restarted) return;
      await postgres.halt();
      restarted = postgres.resume();
    };
    const { tries } = await delivery.send(t, { answer });
    await delivery.apply(delivery.logOf(channel, "once", reader));
    await eventually(() => restarted !== undefined);
    await restarted;
    await delivery.idle();
    assert.equal(tries.filter(({ address }) => address === reader.address).length, 1);
  });
});
