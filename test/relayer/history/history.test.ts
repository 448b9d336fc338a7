import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import * as fc from "fast-check";
import { sql } from "kysely";
import { saveDocument } from "../../../relayer/documents/store.ts";
import { now } from "../../../relayer/support/time.ts";
import { channelCreated, freshAddress, log, sent } from "../../support/logs.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";

import { openHistory } from "./fixture.ts";

for (const store of ["embedded", "PostgreSQL"]) {
  describe(`history on the ${store} store`, { skip: store === "PostgreSQL" && withoutPostgres() }, async () => {
    const postgres = store === "PostgreSQL" ? await startPostgres() : undefined;
    const { db, apply, orphan, titles, idle, device, rejudging, close } = await openHistory(postgres?.url ?? "memory");
    after(() => close().then(() => postgres?.stop()));

    test("inboxes depend on what happened, in whichever order the chains are read", async () => {
      const step = fc.record({
        chainId: fc.constantFrom(1, 2, 3),
        action: fc.constantFrom("Subscribe", "Unsubscribe", "broadcast", "targeted"),
        after: fc.constantFrom(2, 14, 30, 32),
      });
      const steps = fc.array(step, { minLength: 8, maxLength: 16 });
      const property = fc.asyncProperty(
        steps,
        fc.nat(4),
        fc.array(fc.nat(2), { minLength: 18 }),
        async (steps, created, turns) => {
          const [channel, user] = [freshAddress(), freshAddress()];
          let time = 0;
          const timed = steps.map((step) => {
            time += step.after;
            return { ...step, at: time };
          });
          const creation = { chainId: 1, at: timed[created].at - 1 };
          const expected = { inbox: [], spam: [] };
          let subscribed = false;
          const logs = timed.flatMap(({ chainId, action, at }, index) => {
            const first = index === created ? channelCreated(creation.at, channel) : [];
            if (action.endsWith("ubscribe")) {
              subscribed = action === "Subscribe";
              return [...first, log(chainId, at, action, { channel, user })];
            }
            const tolerated = (fact) => fact.chainId !== chainId && fact.at > at && fact.at <= at + 30;
            const counts = subscribed || timed.some((fact) => fact.action === "Subscribe" && tolerated(fact));
            const box = counts ? "inbox" : action === "targeted" && "spam";
            if ((index >= created || tolerated(creation)) && box) expected[box].unshift(String(at));
            return [...first, sent(chainId, at, channel, `0+${action === "targeted" ? 3 : 1}+${at}+`, user)];
          });

          const unread = Map.groupBy(logs, ({ chainId }) => chainId);
          for (const turn of turns) {
            const behind = [...unread.values()].filter((chain) => chain.length > 0);
            if (behind.length === 0) break;
            await apply(...behind[turn % behind.length].splice(0, 2));
          }
          assert.deepEqual({ inbox: await titles(user), spam: await titles(user, "spam") }, expected);
        },
      );
      await fc.assert(property, { seed: 8030, numRuns: 25 });
    });

    test("a push goes out when its channel, and later its subscriber, are read after it", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now()];
      const phone = await device(user);
      await apply(sent(2, at, channel, "0+1+Early+"));
      await apply(...channelCreated(at - 9, channel));
      await idle();
      await apply(log(3, at - 5, "Subscribe", { channel, user }));
      assert.match((await phone.next()).text, /Early/);
      await apply(log(1, at - 4, "Subscribe", { channel, user }));
      await idle();
      assert.equal(phone.received.length, 1);
    });

    test("an orphaned unsubscribe no longer keeps a push back", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now()];
      const phone = await device(user);
      await apply(...channelCreated(at - 9, channel), log(1, at - 8, "Subscribe", { channel, user }));
      const left = log(3, at - 5, "Unsubscribe", { channel, user });
      await apply(left);
      await apply(sent(2, at, channel, "0+3+Still yours+", user));
      await idle();
      assert.equal(phone.received.length, 0);
      await orphan(left);
      assert.match((await phone.next()).text, /Still yours/);
    });

    test("cheap logs that name one long list store little, and nothing until their sender is a channel", async () => {
      const [channel, at] = [freshAddress(), now() - 10 * 86_400];
      const recipients = Array.from({ length: 100 }, freshAddress);
      const document = { notification: { title: "List" }, data: { type: 4 }, recipients };
      const cid = await saveDocument(db, Buffer.from(JSON.stringify(document)));
      const stored = async () =>
        (await db.selectFrom("recipients").select("account").where("channel", "=", channel).execute()).length;

      const first = sent(2, at + 1, channel, `1+${cid}`);
      const disguised = sent(2, at + 1, channel, `1+${cid}`, recipients[0]);
      await apply(...Array.from({ length: 250 }, (_, logIndex) => ({ ...first, logIndex })), disguised);
      assert.equal(await stored(), 0);
      await apply(...channelCreated(at, channel));
      assert.equal(await stored(), 10 * recipients.length);
    });

    test("history past its TTL fills the inbox and is not pushed", async () => {
      const [channel, user, at] = [freshAddress(), freshAddress(), now() - 86_401];
      const phone = await device(user);
      await apply(
        ...channelCreated(at, channel),
        log(1, at, "Subscribe", { channel, user }),
        sent(1, at, channel, "0+1+Old+"),
      );
      await idle();
      assert.deepEqual([await titles(user), phone.received], [["Old"], []]);
    });

    test("a channel that a contract created sends only from its own chain", async () => {
      const [channel, user] = [freshAddress(), freshAddress()];
      await apply(...channelCreated(1, channel, { createdByKey: false }), log(1, 2, "Subscribe", { channel, user }));
      await apply(sent(1, 3, channel, "0+1+Home+"));
      await apply(sent(2, 4, channel, "0+1+Same address elsewhere+"));
      assert.deepEqual(await titles(user), ["Home"]);
    });

    test("a broadcast of several pages reaches each device once", async () => {
      const [channel, at] = [freshAddress(), now()];
      const users = Array.from({ length: 1100 }, freshAddress);
      const phones = await Promise.all([0, 498, 499, 500, 999, 1000, 1099].map((index) => device(users[index])));
      await apply(...channelCreated(at, channel), ...users.map((user) => log(1, at, "Subscribe", { channel, user })));
      await apply(sent(1, at, channel, "0+1+All+"));
      await apply(sent(1, at, channel, `2+${JSON.stringify({ notification: { title: "Some" }, recipients: users })}`));
      await idle();
      assert.deepEqual(
        phones.map(({ received }) => received.length),
        [2, 2, 2, 2, 2, 2, 2],
      );
    });

    const pushed = ({ received }) => received.map(({ text }) => JSON.parse(text).notification.title);

    /** A channel with so many subscribers, each with a device. */
    async function audience(count) {
      const [channel, at] = [freshAddress(), now()];
      const users = Array.from({ length: count }, freshAddress);
      await apply(
        ...channelCreated(at - 99, channel),
        ...users.map((user) => log(1, at - 98, "Subscribe", { channel, user })),
      );
      return { channel, at, users, phones: await Promise.all(users.map(device)) };
    }

    test("one that a reorg takes and brings back is pushed to whoever is still owed it, and to nobody twice", async () => {
      const { channel, at, phones } = await audience(2);
      const [served, failing] = phones;
      const [user, answer] = [freshAddress(), Promise.withResolvers()];
      const newcomer = await device(user);
      let tries = 0;
      failing.intercept(() => (tries++ === 0 ? answer.promise : undefined));
      const first = sent(2, at - 40, channel, "0+1+Back+");
      await apply(first);
      await eventually(() => tries === 1 && served.received.length === 1);
      await orphan(first);
      answer.resolve({ status: 503 });
      await idle();
      assert.equal(tries, 1, "A retry of a withdrawn notification must not leave");

      await apply(log(2, at - 1, "Subscribe", { channel, user }));
      await apply({ ...sent(2, at, channel, "0+1+Back+"), transactionHash: first.transactionHash });
      await idle();
      assert.deepEqual([served, failing, newcomer].map(pushed), [["Back"], ["Back"], ["Back"]]);
    });

    test("a push that an unsubscribe held back leaves once that is orphaned, and one that had left does not", async () => {
      const {
        channel,
        at,
        users: [user],
        phones: [phone],
      } = await audience(1);
      await apply(sent(2, at - 60, channel, "0+1+Left+"));
      await idle();
      const left = log(3, at, "Unsubscribe", { channel, user });
      await apply(left);
      await apply(sent(2, at - 50, channel, "0+3+Held+", user));
      await idle();
      assert.deepEqual([await titles(user), pushed(phone)], [["Held", "Left"], ["Left"]]);
      await orphan(left);
      await idle();
      assert.deepEqual(pushed(phone), ["Left", "Held"]);
    });

    test("a burst of alerts takes a few jobs", async () => {
      const { channel, at, users, phones } = await audience(30);
      const jobs = async () =>
        (await sql`select count(*) from pgboss.job where name <> 'push-retry'`.execute(db)).rows[0].count;
      const before = await jobs();
      await apply(
        ...Array.from({ length: 300 }, (_, index) => sent(1, at, channel, `0+3+${index}+`, users[index % 30])),
      );
      await idle();
      assert.deepEqual(new Set(phones.map((phone) => new Set(pushed(phone)).size)), new Set([10]));
      assert.equal(phones.flatMap(pushed).length, 300);
      assert.ok((await jobs()) - before <= 4, `${(await jobs()) - before} jobs`);
    });

    test("a late fact is followed through a page at a time, and a claim that nobody answers costs nothing", async (t) => {
      const [channel, user, stranger, at] = [freshAddress(), freshAddress(), freshAddress(), now() - 2 * 86_400];
      const accepted = async () =>
        (
          await db
            .selectFrom("notifications")
            .select("id")
            .where((row) => row.and({ channel, status: "accepted" }))
            .execute()
        ).length;
      const postponed = () => db.selectFrom("rejudgings").select("sender").execute();
      await apply(
        ...Array.from({ length: 1100 }, (_, index) => sent(2, at + (index % 3), channel, "0+3+Early+", user)),
      );

      const claim = (owner, named) =>
        log(3, at - 50, "ChannelAlias", { chainName: "", chainID: 3n, owner, baseChannel: named });
      await apply(claim(stranger, channel));
      await apply(...channelCreated(at - 50, stranger));
      assert.deepEqual(await postponed(), []);

      await apply(...channelCreated(at - 40, channel));
      assert.deepEqual([await accepted(), await postponed()], [0, [{ sender: channel }]]);
      t.after(rejudging().stop);
      await eventually(async () => (await postponed()).length === 0);
      assert.equal(await accepted(), 1100);
    });
  });
}
