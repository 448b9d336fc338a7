import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import type { Browser, Page } from "puppeteer-core";
import type { Hex, LocalAccount } from "viem";
import { LoanAlerts } from "../../devnet/generated/contracts.ts";
import { startTestDevnet, type TestDevnet } from "../support/devnet.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { eventually } from "../support/wait.ts";

/** Gives the page an EIP-1193 wallet that holds `account` and approves everything. */
async function injectWallet(page: Page, account: LocalAccount): Promise<void> {
  await page.exposeFunction("wallet", ({ method, params }: { method: string; params: [Hex] }) =>
    method === "personal_sign" ? account.signMessage({ message: { raw: params[0] } }) : [account.address],
  );
  await page.evaluate("window.ethereum = { request: (call) => wallet(call) }");
}

async function press(page: Page, button: string, expectedStatus: string): Promise<void> {
  await page.locator(button).click();
  await eventually(async () => assert.equal(await page.$eval("#status", (line) => line.textContent), expectedStatus));
}

function shownBy(page: Page) {
  return page.evaluate(async () => {
    const notifications = await (await navigator.serviceWorker.ready).getNotifications();
    return notifications.map(({ title, body, tag }) => ({ title, body, tag }));
  });
}

describe("in Firefox", { skip: withoutFirefox() }, () => {
  let devnet: TestDevnet;
  let browser: Browser;

  before(async () => {
    devnet = await startTestDevnet();
    browser = await launchFirefox(devnet.pushService);
  });
  after(async () => {
    await browser?.close();
    await devnet?.stop();
  });

  async function openPage(): Promise<Page> {
    const page = await browser.newPage();
    await page.goto(devnet.relayerUrl);
    return page;
  }

  test("the service worker shows the exact text that a contract on an L2 sent", async () => {
    const { spoke, write } = devnet;
    const [channel, reader] = [await devnet.newAccount(), await devnet.newAccount()];
    await devnet.createChannel(channel);
    const alerts = await devnet.deploy(spoke, channel, LoanAlerts, [spoke.comm.address, channel.address]);
    await write(spoke, channel, spoke.comm, "addDelegate", [alerts.address]);
    await write(spoke, reader, spoke.comm, "subscribe", [channel.address]);

    const page = await openPage();
    await injectWallet(page, reader);
    await press(page, "#sign-in", `Signed in as ${reader.address}.`);
    await press(page, "#enable", "Notifications are on in this browser.");

    const title = 'Rates + fees: "v2" 🔔';
    const body = "Borrowing costs 4½ % from today. <b>Not bold</b> \\ 通知";
    await write(spoke, channel, alerts, "announce", [title, body]);

    const { client } = await devnet.subscriber(reader);
    await eventually(async () => {
      const [stored] = (await client.inbox()).notifications;
      assert.deepEqual(await shownBy(page), [{ title, body, tag: stored?.id }]);
    });

    await press(page, "#refresh", "The inbox is up to date.");
    assert.equal(await page.$eval("#inbox", (list) => list.textContent), title + body);
  });

  test("with no wallet, the page says so and offers the demo subscriber", async () => {
    const page = await openPage();
    await press(page, "#sign-in", "This browser has no Ethereum wallet. Install one, then reload the page.");
    await press(page, "#sign-in-demo", `Signed in as ${devnet.roles.demoSubscriber.address}.`);
  });
});
