import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { after, before, describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import type { Browser, Page } from "puppeteer-core";
import type { Address } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { build, type Rolldown } from "vite";
import { pushPayload } from "../../relayer/delivery/payload.ts";
import { WebPushClient } from "../../relayer/transports/webpush/client.ts";
import { parseVapidKey } from "../../relayer/transports/webpush/keys.ts";
import { type Client, createClient } from "../../sdk/index.ts";
import { browserExample } from "../sdk/examples.ts";
import { browserWallet } from "../sdk/wallets.ts";
import { startTestDevnet, type TestDevnet } from "../support/devnet.ts";
import { launchFirefox, withoutFirefox } from "../support/firefox.ts";
import { eventually } from "../support/wait.ts";

async function bundle(name: string, format: "es" | "iife"): Promise<string> {
  const lib = { entry: fileURLToPath(import.meta.resolve(name)), formats: [format], name: "belfry" };
  const options = { lib, write: false, minify: false, rolldownOptions: { output: { codeSplitting: false } } };
  const [{ output }] = (await build({ configFile: false, logLevel: "error", build: options })) as [
    Rolldown.RolldownOutput,
  ];
  return output[0].code;
}

describe("a dApp on its own origin, in Firefox", { skip: withoutFirefox() }, () => {
  const account = privateKeyToAccount(generatePrivateKey());
  let devnet: TestDevnet;
  let browser: Browser;
  let site: Server;
  let page: Page;
  let wallet: ReturnType<typeof browserWallet>;
  let owner: Client;
  let reader: Client;
  let channel: Address;

  before(async () => {
    devnet = await startTestDevnet();
    const url = devnet.relayerUrl;
    owner = createClient({ url, signer: await devnet.newAccount() });
    reader = createClient({ url, signer: account });
    ({ channel } = await owner.createChannel({ name: "Loans" }));

    const scripts: Record<string, string> = {
      "/sdk.js": await bundle("belfry/sdk", "es"),
      "/sw.js": await bundle("belfry/service-worker", "iife"),
      "/example.js": `${browserExample.replace("belfry-client", "/sdk.js")}\nObject.assign(window, { belfry, createClient });`,
    };
    site = createServer(({ url = "" }, response) => {
      const type = url in scripts ? "text/javascript" : "text/html";
      response.writeHead(200, { "content-type": `${type}; charset=utf-8` }).end(scripts[url] ?? "<!doctype html>");
    });
    await once(site.listen(0, "127.0.0.1"), "listening");

    browser = await launchFirefox(devnet.pushService);
    page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}/`);
    wallet = browserWallet(account, devnet.chains, devnet.spoke);
    await page.exposeFunction("wallet", wallet.request);
    await page.evaluate(
      `Object.assign(window, ${JSON.stringify({ url, channel })}, { ethereum: { request: wallet } }); 0`,
    );
  });
  after(async () => {
    await browser?.close();
    site?.close();
    await devnet?.stop();
  });

  const endpoint = () =>
    page.evaluate(async () => (await (await navigator.serviceWorker.ready).pushManager.getSubscription())?.endpoint);
  const recorded = () =>
    page.evaluate(async () => (await (await caches.match(`${location.origin}/`))?.json())?.subscription.endpoint);
  const codeOf = (call: string) => page.evaluate(`${call}.catch((error) => error.code)`);

  async function assertShown(title: string): Promise<void> {
    await owner.send(channel, { title });
    const shown = () =>
      page.evaluate(async () =>
        (await (await navigator.serviceWorker.ready).getNotifications()).map((each) => each.title),
      );
    await eventually(async () => (await shown()).includes(title));
  }

  test("the manual's first example subscribes and turns on push, with one signature", async () => {
    assert.ok(browserExample.trim().split("\n").length <= 5);
    await page.evaluate('import("/example.js").then(() => 0)');
    await assertShown("First");
    assert.deepEqual(wallet.prompts, ["personal_sign"]);

    const [device] = await reader.devices();
    assert.deepEqual(await page.evaluate("belfry.enablePush()"), { id: device?.id });
    assert.equal((await reader.testDevice(device?.id ?? "")).outcome, "accepted");
  });

  test("a push replaces the shown one of its topic, unless it is the older", async (t) => {
    const shown = () =>
      page.evaluate(async () => {
        const all = await (await navigator.serviceWorker.ready).getNotifications();
        return all.filter(({ body }) => body === "Loan").map(({ title, data }) => `${title} ${data.id}`);
      });
    const send = async (title: string, topic?: string) => {
      const { id } = await owner.send(channel, { to: account.address, title, body: "Loan", topic });
      await eventually(async () => (await shown()).includes(`${title} ${id}`));
      return `${title} ${id}`;
    };
    const others = [await send("No topic"), await send("Other topic", "loan 8")];
    await send("Safe again", "loan 7");
    const expected = [...others, await send("At risk", "loan 7")].sort();
    assert.deepEqual((await shown()).sort(), expected);

    // The relayer would drop an overtaken push, so this one is sent past it.
    const key = parseVapidKey(devnet.relayerConfig.vapid.privateKey);
    const policy = { extraHosts: [], allowLoopback: true };
    const pushClient = new WebPushClient({ subject: "mailto:ops@example.com", vapidKeys: [key], policy });
    t.after(() => pushClient.close());
    const { endpoint, keys } = await page.evaluate(async () =>
      (await (await navigator.serviceWorker.ready).pushManager.getSubscription())?.toJSON(),
    );
    const content = { title: "Late", body: "Loan", topic: "loan 7" };
    const late = { id: "late", channel: channel.toLowerCase(), content, at: 1, chain_id: 0, seq: 1 };
    const payload = pushPayload(late, { inboxUrl: devnet.relayerUrl, maxBytes: 2800 });
    const device = { endpoint, ...keys, vapidPublicKey: key.publicKey };
    assert.deepEqual(await pushClient.send(device, { payload, ttl: 60, urgency: "high" }), { outcome: "accepted" });
    await assertShown("After the late one");
    assert.deepEqual((await shown()).sort(), expected);
  });

  test("the worker repairs a subscription that the push service has lost", async () => {
    const lost = await endpoint();
    devnet.pushService.forgetBrowsers();
    await eventually(async () => (await recorded()) !== lost);
    await assertShown("Repaired");
    assert.equal((await reader.devices()).length, 1);
  });

  test("a subscription for another VAPID key is replaced", async () => {
    await page.evaluate(async () => {
      const { pushManager } = await navigator.serviceWorker.ready;
      await (await pushManager.getSubscription())?.unsubscribe();
      const { publicKey } = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, ["sign"]);
      const applicationServerKey = await crypto.subtle.exportKey("raw", publicKey);
      await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey });
    });
    await page.evaluate("belfry.enablePush()");
    await assertShown("Moved");
    assert.equal((await reader.devices()).length, 1);
  });

  test("two wallets share the browser through a renewal, until the second turns push off", async () => {
    const second = createClient({ url: devnet.relayerUrl, signer: privateKeyToAccount(generatePrivateKey()) });
    await second.subscribe(channel, { via: "off-chain" });
    await page.evaluate(`window.second = createClient({ url, token: "${second.token}" }); 0`);
    await page.evaluate("second.enablePush({ shared: true })");
    await page.evaluate("belfry.enablePush()");
    const lost = await endpoint();
    devnet.pushService.forgetBrowsers();
    await eventually(async () => (await recorded()) !== lost);

    await owner.send(channel, { title: "For both" });
    const accounts = () =>
      page.evaluate(async () => {
        const all = await (await navigator.serviceWorker.ready).getNotifications();
        return all.filter(({ title }) => title === "For both").map(({ data }) => data.account);
      });
    const both = [account.address, (await second.account()).address].sort();
    await eventually(async () => assert.deepEqual((await accounts()).sort(), both));

    assert.equal(await codeOf("createClient({ url }).disablePush()"), "sign-in-needed");
    await page.evaluate("createClient({ url, signer: ethereum }).signOut()");
    assert.deepEqual([(await reader.devices()).length, wallet.prompts], [1, ["personal_sign"]]);

    await page.evaluate("second.disablePush()");
    assert.deepEqual(await second.devices(), []);
    await assertShown("For the first");
  });

  test("disablePush ends the subscription and the device", async () => {
    await page.evaluate("belfry.disablePush()");
    assert.equal(await endpoint(), undefined);
    assert.deepEqual(await reader.devices(), []);
  });

  test("a worker whose scope is too long for the relayer to keep gets push all the same", async () => {
    const id = await page.evaluate(`(async () => {
      const scope = "/" + "long/".repeat(60);
      history.pushState(null, "", scope);
      return (await belfry.enablePush({ serviceWorker: await navigator.serviceWorker.register("/sw.js", { scope }) })).id;
    })()`);
    assert.partialDeepStrictEqual(await reader.devices(), [{ id }]);
    await page.evaluate('history.pushState(null, "", "/"); belfry.disablePush()');
  });

  // Firefox is none of these browsers, so the page takes on their traits one by one.
  test("each way of failing has its own code", async () => {
    assert.equal(await codeOf('belfry.enablePush({ serviceWorker: "/none/sw.js" })'), "push-worker-failed");

    await page.evaluate("PushManager.prototype.subscribe = () => new Promise(() => {}); 0");
    assert.equal(await codeOf("belfry.enablePush({ timeoutMs: 200 })"), "push-timeout");

    await page.evaluate('window.Notification = { permission: "default", requestPermission: async () => "denied" }; 0');
    assert.equal(await codeOf("belfry.enablePush()"), "push-denied");
    await reader.unsubscribe(channel, { via: "off-chain" });
    assert.equal(await codeOf("belfry.subscribe(channel, { push: true })"), "push-denied");
    assert.equal((await reader.subscriptions()).length, 1);

    // The browser is asked before the call returns, and so within a click. The subscription does not wait for it.
    await reader.unsubscribe(channel, { via: "off-chain" });
    await page.evaluate("Notification.requestPermission = () => new Promise(() => (window.asked = true)); 0");
    assert.equal(await page.evaluate("belfry.subscribe(channel, { push: true }); window.asked"), true);
    await eventually(async () => (await reader.subscriptions()).length === 1);

    await page.evaluate("delete window.PushManager");
    assert.equal(await codeOf("belfry.enablePush()"), "push-unsupported");

    await page.evaluate(
      "Object.defineProperties(navigator, { standalone: { value: false }, maxTouchPoints: { value: 5 } }); 0",
    );
    assert.equal(await codeOf("belfry.enablePush()"), "push-needs-home-screen");
  });
});
