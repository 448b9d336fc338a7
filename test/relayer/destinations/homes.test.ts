import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import pg from "pg";
import { createClient } from "../../../sdk/client.ts";
import { newKey, openSite } from "../../support/hubless.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";

describe("where a push opens", { skip: withoutPostgres() }, async () => {
  const postgres = await startPostgres();
  const [site, owner] = [await openSite(postgres.url), newKey()];
  const [url, channel, webApp] = [site.url, owner.address, `${site.url}/`];
  const channels = [{ address: channel, name: "Loans" }];
  await site.start({ channels, signIn: { readerDomains: ["app.test"], domains: ["admin.test:8443"] } });
  const database = new pg.Client(postgres.url);
  await database.connect();
  after(() => database.end().then(site.stop).then(postgres.stop));
  const sender = site.clientOf(owner);
  const { vapidPublicKey } = await sender.config();

  async function register(signedAt, { origin, ...more } = {}) {
    const client = createClient({ url, signer: newKey(), publicUrl: signedAt });
    await client.subscribe(channel);
    const device = site.pushService.createDevice(vapidPublicKey);
    const headers = {
      authorization: `Bearer ${client.token}`,
      "content-type": "application/json",
      ...(origin && { origin }),
    };
    const body = JSON.stringify({ ...device.subscription, ...more });
    const answer = await (await fetch(`${url}/v1/devices`, { method: "POST", headers, body })).json();
    return { ...answer, client, device };
  }
  const pushed = async ({ device }) => JSON.parse((await device.next()).text);
  const opens = async (registered) => (await pushed(registered)).notification.navigate;

  test("one broadcast opens each device's own site, unless it has a link", async () => {
    const cases = [
      [url, {}, webApp],
      [url, { origin: url }, webApp],
      ["https://app.test", { origin: "https://app.test" }, "https://app.test/"],
      ["https://app.test", { origin: "https://app.test", shared: true }, "https://app.test/"],
      ["https://app.test", { origin: "https://app.test", home: "https://app.test/loans/" }, "https://app.test/loans/"],
      ["https://app.test", { origin: "null" }, "https://app.test/"],
      ["https://app.test", { origin: "https://unlisted.test", home: "https://unlisted.test/" }, "https://app.test/"],
      ["https://admin.test:8443", {}, "https://admin.test:8443/"],
      ["http://localhost:5173", {}, "http://localhost:5173/"],
      [url, { origin: "https://app.test" }, "https://app.test/"],
    ];
    const all = await Promise.all(cases.map(([signedAt, request]) => register(signedAt, request)));
    await sender.send(channel, { title: "No link" });
    assert.deepEqual(
      await Promise.all(all.map(opens)),
      cases.map((each) => each[2]),
    );
    await sender.send(channel, { title: "Link", link: "https://loans.test/1" });
    assert.deepEqual(new Set(await Promise.all(all.map(opens))), new Set(["https://loans.test/1"]));
  });

  test("a paired browser that sends no Origin may name a page of a listed site, and no other counts", async () => {
    const { client: laptop } = await register(url);
    const phone = createClient({ url });
    await phone.pair((await laptop.createPairing()).code);
    for (const [home, expected] of [
      [webApp, webApp],
      ["https://app.test/loans/", "https://app.test/loans/"],
      ["https://unlisted.test/", webApp],
    ]) {
      const device = site.pushService.createDevice(vapidPublicKey);
      await phone.testDevice((await phone.addDevice({ ...device.subscription, home })).id);
      assert.equal(await opens({ device }), expected);
    }
  });

  test("a home must be a short URL of the registering site", async () => {
    for (const [home, fault] of [
      ["https://other.test/", /site that registers the device, https:..app.test/],
      ["javascript:alert(1)", /http.s. URL/],
      ["/loans", /http.s. URL/],
      [`https://app.test/${"é".repeat(50)}`, /at most 250/],
    ]) {
      assert.match((await register("https://app.test", { home })).detail, fault);
    }
  });

  test("tests and digests open it too, also after the browser has replaced its subscription", async () => {
    const { client, id, device: old } = await register("https://app.test");
    const device = site.pushService.createDevice(vapidPublicKey);
    const body = JSON.stringify({ old: old.subscription, subscription: device.subscription });
    await fetch(`${url}/v1/devices/renew`, { method: "POST", headers: { "content-type": "application/json" }, body });
    await client.testDevice(id);
    assert.equal(await opens({ device }), "https://app.test/");

    await client.updateDestination(id, { digest: { every: "hour" } });
    const { id: held } = await sender.send(channel, { title: "Held" });
    await eventually(async () => (await sender.report(channel, held)).pushes.deferred === 1);
    await client.updateDestination(id, { digest: null });
    const { body: listed, navigate } = (await pushed({ device })).notification;
    assert.match(listed, /Held/);
    assert.equal(navigate, "https://app.test/");
  });

  test("a device of an earlier release is left to its service worker, unless there is no other site", async () => {
    const [old, returning] = [await register("https://app.test"), await register("https://app.test")];
    await database.query("update destinations set home = './'");
    await returning.client.addDevice(returning.device.subscription);
    await sender.send(channel, { title: "Old" });
    const { web_push, notification } = await pushed(old);
    assert.deepEqual([web_push, notification.navigate], [undefined, "./"]);
    assert.partialDeepStrictEqual(await pushed(returning), {
      web_push: 8030,
      notification: { navigate: "https://app.test/" },
    });

    await site.start({ channels });
    await old.client.testDevice(old.id);
    await sender.send(channel, { title: "Alone" });
    assert.deepEqual([await opens(old), await opens(old)], [webApp, webApp]);
  });
});
