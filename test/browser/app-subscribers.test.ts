import assert from "node:assert/strict";
import { after, afterEach, describe, test } from "node:test";
import { getAddress } from "viem";
import { createClient } from "../../sdk/client.ts";
import { inspect, launchChromium, newPage, withoutChromium } from "../support/chromium.ts";
import { injectWallet } from "../support/extension.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { borrower, channels, owner, startWithMonth } from "../support/month/index.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, countIs, press, shows, textsOf } from "../support/web-app.ts";

describe("a subscriber, in Chromium", { skip: withoutChromium() }, async () => {
  const [site, browser] = await Promise.all([openSite(), launchChromium()]);
  const { url, stop } = await startWithMonth(site.base, site.pushService, { subscribers: 40 });
  after(() => browser.close().then(stop).then(site.stop));
  const lending = getAddress(channels.lending.address);
  const channelsOf = async (signer) =>
    (await site.clientOf(signer).subscriptions()).map(({ channel }) => channel.address);

  let [page, problems] = [undefined, []];
  afterEach(() => assert.deepEqual(problems, []));

  describe("the invitation", () => {
    const account = newKey();
    let wallet: Awaited<ReturnType<typeof injectWallet>>;

    test("the directory and a channel are read with no sign-in and no prompt", async () => {
      ({ page, problems } = await newPage(browser));
      wallet = await injectWallet(page, account, [], { chainId: 1 });
      await page.goto(url);
      await press(page, "Browse channels");
      await countIs(page, ".channel", 4);
      await inspect(page, "directory");
      await page.locator("input[type=search]").fill("harbor");
      await countIs(page, ".channel", 1);
      await press(page, "Subscribe");
      await shows(page, channels.lending.info, ".invitation");
      await shows(page, "Rates and product news", ".invitation");
      await eventually(async () => assert.equal(await page.title(), "Harbor Lending · Belfry"));
      await inspect(page, "invitation");
      assert.deepEqual(wallet.prompts, []);
    });

    test("a link works however the address is written, and one that leads nowhere says why", async () => {
      for (const [written, text] of [
        [newKey().address, "There is no such channel"],
        [lending.toLowerCase(), "Harbor Lending"],
        [lending.slice(0, -3), "This link is broken"],
        [`eip155%3A1%3A${lending}`, "Harbor Lending"],
        ["%", "This link is broken"],
        [`${lending}/?utm_source=mail`, "Harbor Lending"],
      ]) {
        await page.goto(`${url}/#/channels/${written}`);
        await shows(page, text, "main");
        if (text === "There is no such channel") await inspect(page, "invitation-unknown");
      }
    });

    test("one signature subscribes, and a declined one does not", async () => {
      wallet.declines = true;
      await press(page, "Subscribe with Test Wallet");
      await shows(page, "User rejected the request.", "[role=alert]");
      assert.deepEqual(await channelsOf(account), []);

      [wallet.declines, wallet.prompts.length] = [false, 0];
      await press(page, "Subscribe with Test Wallet");
      await shows(page, "Turn on push", ".step.now button");
      assert.deepEqual(wallet.prompts, ["eth_requestAccounts", "personal_sign"]);
      assert.deepEqual(await channelsOf(account), [lending]);
      await inspect(page, "invitation-subscribed");
    });

    test("it goes on to pair a phone, which takes the code at another invitation", async () => {
      await press(page, "Pair a phone");
      const code = await (await page.waitForSelector("dialog .code")).evaluate((shown) => shown.textContent);

      const { page: phone } = await newPage(browser);
      await phone.goto(`${url}/#/channels/${channels.dao.address}`);
      await shows(phone, "This browser has no wallet");
      await press(phone, "I have a pairing code");
      await phone.locator("[name=code]").fill(code);
      await press(phone, "Subscribe");
      await shows(phone, "Turn on push", ".step.now button");
      assert.equal((await channelsOf(account)).length, 2);

      await page.bringToFront();
      await shows(page, "is signed in", "dialog");
      await press(page, "Done");
    });

    test("another account of the wallet starts at the first step", async () => {
      const other = newKey();
      await wallet.select(other);
      await shows(page, other.address.slice(-4), ".step.now");
      assert.deepEqual(await channelsOf(other), []);
      await wallet.select(account);
      await shows(page, account.address.slice(-4), ".step.done");
    });

    test("the link alone subscribes nobody, and the inbox asks for push until it is told not to", async () => {
      await press(page, "Unsubscribe");
      await shows(page, "Subscribe", ".step.now .primary");
      await page.reload();
      await shows(page, "needs no signature");
      assert.ok(!(await channelsOf(account)).includes(lending));

      await press(page, "Inbox");
      await shows(page, "Push is off");
      assert.equal(await page.title(), "Inbox · Belfry");
      await inspect(page, "inbox-empty");
      await press(page, "No thanks");
      await countIs(page, ".notice", 0);
    });
  });

  describe("the inbox", () => {
    const [reader, sender] = [borrower, owner].map((signer) => createClient({ url, signer }));
    const idsOf = (selector) => page.$$eval(selector, (rows) => rows.map((row) => row.dataset.id));
    const focusIs = (id) =>
      eventually(async () =>
        assert.equal(await page.evaluate(() => document.activeElement.closest("li")?.dataset.id), id),
      );
    async function listed(options = {}) {
      const { notifications, next } = await reader.inbox({ ...options, limit: 100 });
      return next ? [...notifications, ...(await listed({ ...options, cursor: next }))] : notifications;
    }
    const ids = (list) => list.map(({ id }) => id);

    test("fits eight on a screen, under their days in the reader's time zone, and marks the urgent", async () => {
      ({ page, problems } = await newPage(browser));
      await page.emulateTimezone("Pacific/Auckland");
      await sender.send(lending, { to: borrower.address, title: "Your loan can be liquidated", urgency: "high" });
      await connectTestAccount(page, url, 2);
      await countIs(page, ".entry", 50);

      const first = (await listed()).slice(0, 50);
      const dayOf = ({ sentAt }) => new Date(sentAt).toLocaleDateString("en", { timeZone: "Pacific/Auckland" });
      assert.deepEqual(
        await page.$$eval(".inbox-day", (days) =>
          days.map((day) => [...day.querySelectorAll("li")].map((row) => row.dataset.id)),
        ),
        [...Map.groupBy(first, dayOf).values()].map(ids),
      );
      assert.equal((await textsOf(page, ".inbox-day h2"))[0], "Today");
      assert.deepEqual(await idsOf(".entry:has(.badge)"), ids(first.filter(({ urgency }) => urgency === "high")));
      await shows(page, "UrgentYour loan can be liquidated", ".entry.urgent");
      assert.ok(await page.$$eval(".entry", (rows) => rows[7].getBoundingClientRect().bottom <= innerHeight));
      await inspect(page, "inbox-month");
    });

    test("keys move across days and pages, open, close and mark read", async () => {
      const all = ids(await listed());
      for (const key of ["j", "j", "ArrowDown", "k", "ArrowUp", "k"]) await page.keyboard.press(key);
      await focusIs(all[0]);
      await page.keyboard.press("Enter");
      await countIs(page, ".entry.open:not(.unread)", 1);
      await inspect(page, "inbox-open");
      await eventually(async () => assert.equal((await listed())[0].read, true));
      await page.keyboard.press("Escape");
      await countIs(page, ".entry.open", 0);

      for (let step = 0; step < 49; step++) await page.keyboard.press("j");
      await countIs(page, ".entry", Math.min(all.length, 100));
      await page.keyboard.press("j");
      await focusIs(all[50]);

      await page.focus(".filter");
      await page.keyboard.press("j");
      assert.equal(await page.evaluate(() => document.activeElement.tagName), "SELECT");
    });

    test("the unread filter finds what lies past the first page, and keeps a row that is being read", async () => {
      const batch = (title, length) => Array.from({ length }, () => ({ to: borrower.address, title }));
      await sender.sendBatch(lending, batch("Old and unread", 3));
      await reader.markRead(ids(await sender.sendBatch(lending, batch("Seen", 50))));
      const unread = ids(await listed({ unread: true }));

      await page.focus("main");
      await page.keyboard.press("u");
      await eventually(async () => assert.deepEqual(await idsOf(".entry"), unread));
      for (const key of ["j", "e", "e"]) await page.keyboard.press(key);
      await focusIs(unread[2]);
      await page.hover(`[data-id="${unread[2]}"]`);
      await press(page, "Mark read");
      await eventually(async () => assert.deepEqual(ids(await listed({ unread: true })), unread.slice(3)));

      const { id } = await sender.send(lending, { to: borrower.address, title: "Newest" });
      await eventually(async () => assert.deepEqual((await idsOf(".entry")).sort(), [id, ...unread].sort()));
      assert.deepEqual(await idsOf(".entry.unread"), [id, ...unread.slice(3)]);

      await press(page, "Mark all read");
      await shows(page, "Nothing unread");
      assert.equal((await reader.unread()).inbox, 0);
    });

    test("a mark that fails is shown, and taken back", async () => {
      await sender.send(lending, { to: borrower.address, title: "Offline" });
      await countIs(page, ".entry.unread", 1);
      await page.setOfflineMode(true);
      await page.click(".entry-line");
      await shows(page, "No answer from the relayer", "[role=alert]");
      await countIs(page, ".entry.unread", 1);
    });
  });
});
