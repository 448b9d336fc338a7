import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import type { Browser, Page } from "puppeteer-core";
import type { LocalAccount } from "viem";
import { LoanAlerts } from "../../devnet/generated/contracts.ts";
import { type Client, createClient } from "../../sdk/index.ts";
import { startTestDevnet, type TestDevnet } from "../support/devnet.ts";
import { injectWallet } from "../support/extension.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { eventually } from "../support/wait.ts";
import { connectTestAccount, press, shows } from "../support/web-app.ts";

function shownBy(page: Page) {
  return page.evaluate(async () => {
    const notifications = await (await navigator.serviceWorker.ready).getNotifications();
    return notifications.map(({ title, body, tag }) => ({ title, body, tag }));
  });
}

describe("from a new channel to a notification, in Firefox", { skip: withoutFirefox() }, () => {
  let devnet: TestDevnet;
  let browser: Browser;
  /** Two tabs: test account 1 runs the channel, and an injected wallet subscribes. */
  let ownerTab: Page;
  let readerTab: Page;
  let owner: LocalAccount;
  let reader: LocalAccount;
  let readerClient: Client;

  before(async () => {
    devnet = await startTestDevnet();
    browser = await launchFirefox(devnet.pushService);
    [owner, reader] = [devnet.users[7] as LocalAccount, await devnet.newAccount()];
    readerClient = createClient({ url: devnet.relayerUrl, signer: reader });
    [readerTab, ownerTab] = [await browser.newPage(), await browser.newPage()];
    for (const tab of [readerTab, ownerTab]) tab.setDefaultTimeout(60_000);
  });
  after(async () => {
    await browser?.close();
    await devnet?.stop();
  });

  async function assertDelivered(title: string, body: string): Promise<void> {
    await readerTab.bringToFront();
    await shows(readerTab, title + body, "main");
    const stored = (await readerClient.inbox()).notifications.find((each) => each.title === title);
    await eventually(async () => {
      const shown = (await shownBy(readerTab)).filter(({ tag }) => tag === stored?.id);
      assert.deepEqual(shown, [{ title, body, tag: stored?.id }]);
    });
  }

  test("a test account creates a channel from an L2", async () => {
    await connectTestAccount(ownerTab, devnet.relayerUrl, 1);
    await press(ownerTab, "My channel");
    await ownerTab.locator("input[name=name]").fill("Harbor Lending");
    await press(ownerTab, "Create channel");

    const channel = await eventually(() => readerClient.channel(owner.address));
    assert.partialDeepStrictEqual(channel, { name: "Harbor Lending", homeChainId: devnet.spoke.chainId });
  });

  test("a second account subscribes with no gas, and turns on push", async () => {
    const { client, comm } = devnet.spoke;
    await readerTab.bringToFront();
    await injectWallet(readerTab, reader, [devnet.spoke], devnet.spoke);
    await readerTab.goto(`${devnet.relayerUrl}/#/channels`);
    await readerTab.locator(".account").click();
    await press(readerTab, "Test Wallet");
    await shows(readerTab, reader.address.slice(-4), ".account");
    await press(readerTab, "Subscribe");
    await shows(readerTab, "Subscribed", ".channel");
    assert.ok(
      await client.readContract({ ...comm, functionName: "isUserSubscribed", args: [owner.address, reader.address] }),
    );
    assert.equal(await client.getTransactionCount(reader), 0);

    await press(readerTab, "Devices");
    await press(readerTab, "Turn on push");
    await shows(readerTab, "Push is on");
    await shows(readerTab, "Firefox", ".device");
    await press(readerTab, "Inbox");
  });

  test("what the owner sends from the console is in the inbox, and shown as a notification", async () => {
    const [title, body] = ["Rates are down", "Borrow at 4% from today."];
    await ownerTab.bringToFront();
    await press(ownerTab, "Compose");
    await ownerTab.locator("[name=title]").fill(title);
    await ownerTab.locator("[name=body]").fill(body);
    await ownerTab.locator("[name=audience][value=everyone]").click();
    await press(ownerTab, "Send");
    await press(ownerTab, "Send broadcast");
    await assertDelivered(title, body);
  });

  test("so is the exact text that a contract on an L2 sent", async () => {
    const { spoke, write } = devnet;
    const alerts = await devnet.deploy(spoke, owner, LoanAlerts, [spoke.comm.address, owner.address]);
    await write(spoke, owner, spoke.comm, "addDelegate", [alerts.address]);

    const title = 'Rates + fees: "v2" 🔔';
    const body = "Borrowing costs 4½ % from today. <b>Not bold</b> \\ 通知";
    await write(spoke, owner, alerts, "announce", [title, body]);
    await assertDelivered(title, body);
  });

  test("push is still on at the next visit, until the device is removed", async () => {
    await press(readerTab, "Devices");
    await readerTab.reload();
    await shows(readerTab, "Push is on");
    await press(readerTab, "Remove");
    await readerTab.waitForSelector("dialog[open]");
    await press(readerTab, "Remove");
    await shows(readerTab, "No devices yet");
    assert.deepEqual(await readerClient.devices(), []);
    assert.ok(
      await readerTab.evaluate(
        async () => !(await (await navigator.serviceWorker.ready).pushManager.getSubscription()),
      ),
    );
  });
});
