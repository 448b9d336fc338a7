import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { getAddress } from "viem";
import { assertAccessible, launchChromium, newPage, screenshots, withoutChromium } from "../support/chromium.ts";
import { newKey, openSite } from "../support/hubless.ts";
import { newcomer, owner, startWithMonth } from "../support/month/index.ts";
import { scratchFolder } from "../support/process.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, countIs, press, shows, textsOf } from "../support/web-app.ts";

describe("the console, with a month of data and with none", { skip: withoutChromium() }, async () => {
  const [site, browser] = await Promise.all([openSite(), launchChromium()]);
  const channels = [{ address: newcomer.address, name: "New channel" }];
  const month = await startWithMonth({ ...site.base, channels }, site.pushService, { subscribers: 150 });
  after(() => Promise.all([browser.close(), month.stop().then(site.stop)]));
  const [channel, owners, folder] = [owner.address, site.clientOf(owner), scratchFolder()];
  const { page, problems } = await newPage(browser);
  await connectTestAccount(page, `${site.url}/#/channel`, 1);

  async function inspect(name: string, shown = page): Promise<void> {
    await shown.waitForSelector(".loading", { hidden: true });
    await assertAccessible(shown);
    assert.deepEqual(problems, []);
    await screenshots(shown, `console-${name}`, { fullPage: !(await shown.$("dialog[open]")) });
  }
  const fill = (selector: string, text: string) => page.locator(selector).fill(text, { typingThreshold: 0 });
  const outcomesAre = (...labels: string[]) =>
    eventually(async () => assert.deepEqual([...new Set(await textsOf(page, ".log .badge"))].sort(), labels));
  async function search(account: string, within = "search"): Promise<void> {
    await fill(`${within} [name=account]`, account);
    await press(page, "Search");
  }

  test("the overview says how many can be reached, and leads to the failures", async () => {
    const members = month.people.filter(({ joined, left }) => joined.lending && !left);
    const reachable = members.filter(({ devices }) => devices.length > 0);
    await shows(page, `Subscribers${members.length}Reachable${reachable.length} `, ".totals");
    assert.equal(await page.$(".next-steps"), null);
    await inspect("month-overview");
    await page.locator(".totals a").click();
    await outcomesAre("Failed", "Partly delivered");
  });

  test("a failure has its reason, and is sent again", async () => {
    await page.select("[name=type]", "broadcast");
    await outcomesAre("Partly delivered");
    const [{ id, title, pushes }] = (await owners.log(channel, { outcome: "failed", type: "broadcast" })).entries;
    await press(page, title);
    await shows(page, "Mozilla (Firefox)HTTP 503: Service Unavailable", ".failures");
    await inspect("month-failures");
    await press(page, "Retry failed pushes");
    await shows(page, `Queued again for ${pushes.failed} devices`, "dialog");
    await shows(page, `Delivered${pushes.accepted + pushes.failed} pushes`, "dialog");
    assert.equal((await owners.report(channel, id)).pushes.failed, 0);

    await search(newKey().address, "dialog");
    await shows(page, "Not subscribed", ".recipients");
    await page.keyboard.press("Escape");
    await press(page, "Clear filters");
  });

  test("the log is paged, and an alert that reached nobody is not green and says why", async () => {
    await countIs(page, ".log tbody tr", 25);
    await inspect("month-log");
    await press(page, "Older");
    const { next: cursor } = await owners.log(channel, { limit: 25 });
    const older = (await owners.log(channel, { limit: 25, cursor })).entries.map(({ title }) => title);
    await eventually(async () => assert.deepEqual((await textsOf(page, ".log-title")).slice(0, 5), older.slice(0, 5)));

    await page.select("[name=outcome]", "undelivered");
    await outcomesAre("Inbox only", "Reached nobody");
    assert.equal(await page.$(".log .tone-success"), null);
    await shows(page, "Inbox onlyThe account had no device", ".log");
    await shows(page, "Reached nobodyThe account was not subscribed", ".log");
    await page.select("[name=outcome]", "not-sent");
    await shows(page, "RefusedThe title has 412 characters", ".log");
    await page.select("[name=source]", "api-key");
    await shows(page, "No match");
    await press(page, "Clear filters");
    await countIs(page, ".log tbody tr", 25);
    await fill("[name=before]", "2020-01-31T09:30");
    await shows(page, "No match");
    assert.equal(await page.$eval("[name=before]", ({ value }) => value), "2020-01-31T09:30");
    await press(page, "Clear filters");
    await countIs(page, ".log tbody tr", 25);
  });

  test("a search by account says why it did not get an alert, also after a reload", async () => {
    await search("0x12");
    await shows(page, '"0x12" is not an address');
    const { entries } = await owners.log(channel, { outcome: "undelivered", source: "trigger" });
    const { to, title } = entries.find(({ recipient }) => recipient.verdict === "no-device");
    await search(` eip155:1:${to.toLowerCase()} `);
    await shows(page, "This account is subscribed, but has no device");
    await shows(page, "No deviceThe account had no device to push to.", ".log");
    await inspect("month-account");
    await press(page, title);
    await page.reload();
    await shows(page, "It is in the account's inbox.", ".recipients");
    await shows(page, "SourceTrigger: health-factor", "dialog");
    await inspect("month-alert");
    assert.ok(!(await page.content()).includes(new URL(site.pushService.url).host));
    await press(page, "Close");
  });

  test("subscribers are listed, and each leads to its log", async () => {
    await press(page, "Subscribers");
    await countIs(page, ".subscribers tbody tr", 50);
    await shows(page, "Rates and product news: off", ".subscribers");
    await inspect("month-subscribers");
    await press(page, "Load more");
    await countIs(page, ".subscribers tbody tr", 100);
    await page.locator(".subscribers a").click();
    await shows(page, "This account is subscribed");
  });

  test("a spreadsheet of recipients is checked and sent to, with Send in view", async () => {
    const accounts = month.people.slice(0, 3).map(({ account }) => getAddress(account));
    async function choose(content: string | Buffer): Promise<void> {
      writeFileSync(join(folder, "list.csv"), content);
      await (await page.waitForSelector("input[type=file]")).uploadFile(join(folder, "list.csv"));
    }
    await press(page, "Compose");
    await fill("[name=title]", "Your rewards are ready");
    await fill("[name=body]", "Claim them by Friday.");
    await shows(page, "Your rewards are readyClaim them by Friday.", ".system-notification");
    for (const viewport of [
      { width: 390, height: 700 },
      { width: 1200, height: 800 },
    ]) {
      await page.setViewport(viewport);
      const isOnTop = await page.$eval(".send-bar button", (button) => {
        scrollTo(0, 0);
        const { x, width, bottom } = button.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, bottom - 2) === button;
      });
      assert.ok(isOnTop, `Send is hidden at a width of ${viewport.width}`);
    }

    await choose(`wallet\n${accounts[0]}\n6.4E+47\n`);
    await shows(page, 'Line 3: "6.4E+47" is an address that a spreadsheet turned into a number');
    await fill("[name=to]", accounts[0]);
    await press(page, "Send");
    await shows(page, "Choose a corrected file");
    await inspect("month-bad-file");

    const rows = [...accounts, accounts[1]].map((account) => `Zoë;${channel};${account}`);
    await choose(Buffer.from(`\ufeffName;Token;Wallet\r\n${rows.join("\r\n")}`, "utf16le"));
    await press(page, "3. Wallet");
    await shows(page, "3 accounts in list.csv");
    await shows(page, "To 3 accounts, now", ".send-bar");
    await inspect("month-compose");
    await press(page, "Send");
    await press(page, "Your rewards are ready");
    const listed = () => page.$$eval(".recipients .account-link", (links) => links.map(({ title }) => title).sort());
    await eventually(async () => assert.deepEqual(await listed(), accounts.toSorted()));
    await inspect("month-list");
  });

  test("a new channel has next steps in place of charts, and its test arrives", async () => {
    const { page: fresh } = await newPage(browser);
    await connectTestAccount(fresh, `${site.url}/#/channel`, 3);
    await shows(fresh, `<belfry-bell channel="${newcomer.address}" `, ".next-steps");
    assert.equal(await fresh.$(".chart"), null);
    await inspect("next-steps", fresh);
    await press(fresh, "Subscribers");
    await press(fresh, "Invite");
    await shows(fresh, `${site.url}/#/channels/${newcomer.address}`, "dialog");
    await inspect("invite", fresh);
    await press(fresh, "Done");

    await press(fresh, "Overview");
    await press(fresh, "Send a test");
    await shows(fresh, "Turn on push in this browser", ".recipients");
    const { notifications } = await site.clientOf(newcomer).inbox();
    assert.partialDeepStrictEqual(notifications, [{ title: "Test notification" }]);
    await press(fresh, "Close");
    await press(fresh, "Overview");
    await shows(fresh, "Send yourself a test", ".next-steps .done");
    await press(fresh, "Hide");
    await fresh.reload();
    await shows(fresh, "Subscribers1Reachable0 0%Notifications1", ".totals");
    assert.equal(await fresh.$(".next-steps"), null);
    await inspect("first-day", fresh);
  });
});
