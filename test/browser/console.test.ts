import assert from "node:assert/strict";
import { exec } from "node:child_process";
import { mkdtempDisposable, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { promisify } from "node:util";
import { parseEther } from "viem";
import { createClient } from "../../sdk/index.ts";
import { assertAccessible, launchChromium, newPage, screenshots, withoutChromium } from "../support/chromium.ts";
import { startTestDevnet } from "../support/devnet.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, countIs, press, shows, switchChain } from "../support/web-app.ts";

const NAME = "<b>Loans</b> & co";
const TITLE = "<img src=x onerror=alert(1)> Rates";

describe("the channel console", { skip: withoutChromium() }, async () => {
  const [devnet, browser] = await Promise.all([startTestDevnet(), launchChromium()]);
  after(() => Promise.all([browser.close(), devnet.stop()]));
  const { hub, spoke, guardian, relayerUrl } = devnet;
  const [channel, delegate] = [devnet.users[7].address, devnet.users[8].address];
  const reader = await devnet.subscriber(await devnet.newAccount());
  const details = () => createClient({ url: relayerUrl }).channel(channel);
  const titles = async () => (await reader.client.inbox({ channel })).notifications.map(({ title }) => title);

  const { page, problems } = await newPage(browser);
  await connectTestAccount(page, `${relayerUrl}/#/channel`, 1);

  async function fill(fields: Record<string, string>): Promise<void> {
    for (const [name, value] of Object.entries(fields)) {
      await page.locator(`main [name="${name}"]`).fill(value, { typingThreshold: 0 });
    }
  }

  async function inspect(name: string, shown = page): Promise<void> {
    await shown.waitForSelector(".loading", { hidden: true });
    await assertAccessible(shown);
    assert.equal(await shown.$("main [style], main b, main img[src=x]"), null);
    assert.deepEqual(problems, []);
    await screenshots(shown, `console-${name}`, { fullPage: true });
  }

  test("a request that Core refuses is picked up after a reload, with its reason and refund", async () => {
    await shows(page, "You pay50 PUSH", ".cost");
    await shows(page, `From your wallet on ${(await reader.client.config()).chains[1].name}`);
    await fill({ name: "Too cheap" });
    guardian.hold();
    await press(page, "Create channel");
    await shows(page, "Wormhole signs the request", "[aria-current=step]");
    await page.reload();
    await shows(page, "Wormhole signs the request", "[aria-current=step]");
    await inspect("bridging");

    const setPrice = (price: string) =>
      devnet.write(hub, devnet.roles.admin, hub.core, "setMinChannelCreationFees", [parseEther(price)]);
    await setPrice("60");
    guardian.release();
    await shows(page, "The channel was not created");
    await shows(page, "This costs at least 60 PUSH", ".change");
    await shows(page, "50 PUSH is back in your wallet", ".change");
    await shows(page, "Your balance100,000 PUSH", ".cost");
    await setPrice("50");
    await inspect("refused");
    await press(page, "Dismiss");
  });

  test("a channel is created from an L2, with its icon scaled down", async () => {
    await using folder = await mkdtempDisposable(join(tmpdir(), "belfry-icon-"));
    const [image, notImage] = [join(folder.path, "icon.png"), join(folder.path, "notes.png")];
    await writeFile(image, await page.screenshot());
    await writeFile(notImage, "Not an image");
    const input = await page.waitForSelector("input[type=file]");
    await input.uploadFile(notImage);
    await shows(page, "notes.png could not be read as an image");
    await input.uploadFile(image);
    await page.waitForSelector("form img.avatar");
    await fill({ name: NAME, info: "Rates and liquidations.", url: "https://loans.example" });
    await inspect("create");

    await press(page, "Create channel");
    await shows(page, "Your channel is ready");
    await shows(page, NAME, ".channel-head");
    assert.partialDeepStrictEqual(await details(), { name: NAME, state: "active", homeChainId: spoke.chainId });
    await eventually(async () => (await page.$eval(".channel-head img", (icon) => icon.naturalWidth)) === 128);
    await press(page, "Dismiss");
    await shows(page, `${relayerUrl}/#/channels/${channel}`, ".next-steps");
    assert.equal(await page.$(".chart"), null);
    await inspect("new");
    await press(page, "Delivery log");
    await shows(page, "Nothing sent yet");
    await inspect("empty");
  });

  test("the profile is edited from the L2, and the categories from the hub", async () => {
    await press(page, "Settings");
    await fill({ info: "Rates, once a day." });
    await press(page, "Save profile");
    await shows(page, "The profile is saved");
    assert.equal((await details()).info, "Rates, once a day.");
    await shows(page, "You pay100 PUSH", ".cost");

    await switchChain(page, hub.chainId);
    await press(page, "Add a category");
    await press(page, "Add a category");
    await fill({ "description-1": "News", "description-2": "Rate", "kind-2": "slider", "value-2": "500" });
    await press(page, "Save categories");
    await shows(page, "Setting 2 runs from 0 to 100, and is 500");
    await page.waitForSelector(".change-error:focus");
    await inspect("settings");
    await fill({ "value-2": "2.5" });
    await press(page, "Save categories");
    await shows(page, "The categories are saved");
    assert.deepEqual((await details()).settings, [
      { kind: "boolean", enabled: true, description: "News" },
      { kind: "slider", enabled: true, description: "Rate", min: 0, max: 100, step: 1, value: 2.5 },
    ]);
    await press(page, "Dismiss");
    await switchChain(page, spoke.chainId);
  });

  test("bad addresses are named, and two submissions send once", async () => {
    await reader.client.subscribe(channel, { via: "off-chain" });
    await press(page, "Compose");
    await fill({
      title: TITLE,
      body: "<b>Borrow</b> at 4%.",
      link: "javascript:alert(1)",
      to: `${reader.address},\n0x1234 bob`,
    });
    await press(page, "Send");
    await shows(page, '"0x1234" is not an address');
    await shows(page, '"bob" is not an address');
    await shows(page, "starts with https://");
    assert.equal(await page.$(".preview a"), null);
    await fill({ link: "https://loans.example/rates", urgency: "high", category: "2", value: "4" });
    await shows(page, `${TITLE}<b>Borrow</b> at 4%.A click opens loans.example`, ".preview");
    await inspect("compose");

    await fill({ to: `["${reader.address}", "eip155:1:${reader.address.toLowerCase()}"]` });
    // In one task, so that the button has had no chance to become busy.
    await page.$eval("main form", (form) => {
      form.requestSubmit();
      form.requestSubmit();
    });
    await shows(page, "Delivered1 push", ".log");
    assert.deepEqual(await titles(), [TITLE]);
    assert.partialDeepStrictEqual((await reader.client.inbox({ channel })).notifications, [
      { link: "https://loans.example/rates", category: 2 },
    ]);
  });

  test("a broadcast is confirmed first, and its report moves as the pushes do", async () => {
    const stalled = Promise.withResolvers();
    reader.device.intercept(() => stalled.promise);
    await press(page, "Compose");
    await fill({ title: "To all" });
    await page.locator("[name=audience][value=everyone]").click();
    await press(page, "Send");
    await shows(page, "The channel has 2 subscribers", "dialog");
    await inspect("broadcast");
    await press(page, "Send broadcast");
    await shows(page, "Sending", ".log tbody tr");
    stalled.resolve({ status: 410 });
    await shows(page, "Inbox only1 device had been removed", ".log tbody tr");
  });

  test("a scheduled notification is cancelled", async () => {
    await press(page, "Compose");
    await fill({ title: "Later", to: reader.address, sendAt: "2020-01-01T09:00" });
    await press(page, "Schedule");
    await shows(page, "That time has passed");
    await fill({ sendAt: new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 16) });
    await press(page, "Schedule");
    await shows(page, "Scheduled", ".log tbody tr");
    await press(page, "Later");
    await press(page, "Cancel sending");
    await inspect("cancel");
    await press(page, "Do not send it");
    await shows(page, "Cancelled", ".log tbody tr");
    await press(page, "Close");
  });

  test("the charts start on the day of its creation, and say in words and in a table what they draw", async () => {
    await press(page, "Overview");
    await fill({ period: "7" });
    const summaries = () => page.$$eval(".chart svg", (charts) => charts.map(({ ariaLabel }) => ariaLabel).join(" "));
    // Midnight may have passed since the channel was created.
    await eventually(async () =>
      assert.match(
        await summaries(),
        /to 2 in [12] days?. 0 can be reached. Pushes in [12] days?: 1 delivered, 0 failed, 1 device removed.$/,
      ),
    );
    await page.focus("summary");
    await page.keyboard.press("Enter");
    assert.ok([1, 2].includes((await page.$$("details[open] tbody tr")).length));
    await inspect("overview");
  });

  test("what a transaction sent is found by its source", async () => {
    await devnet.notify(spoke, devnet.users[7], "0+3+On chain+Body", delegate);
    const owners = createClient({ url: relayerUrl, signer: devnet.users[7] });
    await eventually(async () => (await owners.log(channel, { source: "chain" })).entries.length === 1);
    await press(page, "Delivery log");
    await page.locator("[name=source]").fill("chain");
    await countIs(page, ".log tbody tr", 1);
    await shows(page, `Transaction ${spoke.name}Reached nobodyThe account was not subscribed`, ".log");
  });

  test("an API key is shown once, and its curl line works until it is revoked", async () => {
    await press(page, "Access");
    await fill({ key: "Backend" });
    await press(page, "Create key");
    await shows(page, "Copy your key now");
    await inspect("key");
    const [key, curl] = await page.$$eval(".snippet", (snippets) => snippets.map((each) => each.textContent));
    const run = async () => JSON.parse((await promisify(exec)(`${curl} --noproxy '*'`)).stdout);
    assert.partialDeepStrictEqual(await run(), { status: "accepted", type: "targeted" });
    await press(page, "Done");
    await eventually(async () => !(await page.content()).includes(key));

    await press(page, "Revoke Backend");
    await press(page, "Revoke key");
    await shows(page, "There are no keys");
    assert.equal((await run()).code, "key-unknown");
  });

  test("a delegate sends for the channel, and cannot change it", async () => {
    await fill({ delegate: "0x12" });
    await press(page, "Add delegate");
    await shows(page, '"0x12" is not an address');
    await fill({ delegate });
    await press(page, "Add delegate");
    await shows(page, delegate, ".entries");
    await inspect("access");

    const { page: other } = await newPage(browser);
    await connectTestAccount(other, `${relayerUrl}/#/channel`, 2);
    await shows(other, NAME, ".switcher");
    await shows(other, NAME, ".channel-head");
    assert.equal(await other.$eval(".console-tabs", (tabs) => tabs.textContent), "OverviewComposeDelivery logAccess");
    await inspect("delegate", other);
    await press(other, "Compose");
    await other.locator("[name=title]").fill("From a delegate");
    await other.locator("[name=to]").fill(reader.address);
    await press(other, "Send");
    await eventually(async () => (await titles()).includes("From a delegate"));
    await press(other, "From a delegate");
    await shows(other, "Sent to1 account", "dialog");
    assert.equal(await other.$(".account-link, [name=account], .notice.tone-danger"), null);
    await press(other, "Close");
    await other.select(".switcher", delegate);
    await shows(other, "What it costs");
    await other.close();

    await page.locator(".entries button").click();
    await press(page, "Remove delegate");
    await shows(page, "There are no delegates");
  });

  test("deactivating refunds what it said it would, and reactivating restores the channel", async () => {
    await press(page, "Settings");
    await shows(page, "You get back39 PUSH");
    await press(page, "Deactivate channel");
    await shows(page, "Reactivating costs 50 PUSH", "dialog");
    await press(page, "Deactivate");
    await shows(page, "39 PUSH is back in your wallet", ".change");
    await press(page, "Compose");
    await press(page, "Reactivate it");
    await shows(page, "You pay50 PUSH", ".cost");
    await inspect("deactivated");
    await press(page, "Reactivate channel");
    await shows(page, "Your channel is active again");
    assert.equal((await details()).state, "active");
  });
});
