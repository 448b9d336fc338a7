import assert from "node:assert/strict";
import { createECDH, randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import ece from "http_ece";
import {
  concat,
  createPublicClient,
  custom,
  encodeDeployData,
  getCreate2Address,
  serializeErc6492Signature,
  toHex,
  zeroHash,
} from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { createSiweMessage } from "viem/siwe";
import { checkVapid, importVapidKey } from "../../../devnet/push-service/rules.ts";
import { walletSigned } from "../../../relayer/accounts/wallet-signature.ts";
import { generateVapidKey, parseVapidKey } from "../../../relayer/transports/webpush/keys.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { compile } from "../../support/solidity.ts";
import { eventually } from "../../support/wait.ts";

const wallet = compile(new URL("../../contracts/doubles/ThresholdWallet.sol", import.meta.url))("ThresholdWallet");
const devnet = await startTestDevnet({ relayer: false });
const database = mkdtempSync(join(tmpdir(), "belfry-devices-"));
after(async () => {
  await devnet.stop();
  rmSync(database, { recursive: true });
});
let relayer = await devnet.startRelayer({ database });
const { hub, spoke, pushService, relayerConfig } = devnet;
const firstKey = parseVapidKey(relayerConfig.vapid.privateKey);

const FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";
const newKey = () => privateKeyToAccount(generatePrivateKey());
const newBrowser = (key = firstKey) => pushService.createDevice(key.publicKey);

async function call(method, path, body = undefined, token = undefined) {
  const headers = {
    "user-agent": FIREFOX,
    ...(body && { "content-type": "application/json" }),
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const response = await fetch(`${relayer.url}/v1${path}`, { method, headers, body: body && JSON.stringify(body) });
  return { status: response.status, ...(response.status !== 204 && (await response.json())) };
}

async function login(address, chainId, sign) {
  const { nonce } = await call("GET", "/auth/nonce");
  const site = { domain: new URL(relayer.url).host, uri: relayer.url };
  const message = createSiweMessage({ ...site, address, chainId, version: "1", nonce });
  return call("POST", "/auth/login", { message, signature: await sign({ message }) });
}

async function signIn(account = newKey()) {
  const { token } = await login(account.address, hub.chainId, account.signMessage);
  const as = (method, path, body = undefined) => call(method, path, body, token);
  return {
    as,
    add: (subscription) => as("POST", "/devices", subscription),
    test: (id) => as("POST", `/devices/${id}/test`),
    ids: async () => (await as("GET", "/devices")).devices.map(({ id }) => id),
  };
}

test("an account lists and tests its devices, and no other account can", async () => {
  const [owner, other, browser] = [await signIn(), await signIn(), newBrowser()];
  const { id } = await owner.add(browser.subscription);

  assert.deepEqual(await other.ids(), []);
  assert.equal((await other.test(id)).code, "device-unknown");
  assert.equal((await other.as("DELETE", `/devices/${id}`)).code, "device-unknown");
  assert.equal((await call("GET", "/devices")).status, 401);
  assert.equal((await call("POST", `/devices/${id}/test`)).status, 401);
  assert.deepEqual(browser.received, []);

  const [{ seenAt, ...listed }] = (await owner.as("GET", "/devices")).devices;
  assert.deepEqual(listed, { id, service: new URL(pushService.url).host, label: "Firefox on Linux" });
  assert.equal(new Date(seenAt).toISOString(), seenAt);
  assert.equal((await owner.test(id)).outcome, "accepted");
  assert.equal(JSON.parse((await browser.next()).text).notification.title, "Test notification");
});

test("a test push says why it failed, and removes only a device that is gone", async () => {
  const [owner, browser] = [await signIn(), newBrowser()];
  const { id } = await owner.add(browser.subscription);
  browser.intercept(() => ({ status: 503 }));
  assert.deepEqual(await owner.test(id), { status: 200, outcome: "retry", reason: "HTTP 503" });
  browser.intercept(undefined);
  browser.expire();
  assert.equal((await owner.test(id)).outcome, "gone");
  assert.deepEqual(await owner.ids(), []);
});

test("signing out ends that sign-in and its devices, and no other", async () => {
  const account = newKey();
  const [laptop, phone] = [await signIn(account), await signIn(account)];
  await laptop.add(newBrowser().subscription);
  const { id } = await phone.add(newBrowser().subscription);
  const [out] = await Promise.all([laptop.as("POST", "/auth/logout"), laptop.add(newBrowser().subscription)]);
  assert.equal(out.status, 204);
  assert.equal((await laptop.as("GET", "/devices")).status, 401);
  assert.deepEqual(await phone.ids(), [id]);
});

test("devices outlive a sign-in that expires, and its token can still remove them", async (t) => {
  const account = newKey();
  const expired = await signIn(account);
  const { id } = await expired.add(newBrowser().subscription);
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 31 * 86_400_000 });
  assert.equal((await expired.as("GET", "/devices")).status, 401);
  const fresh = await signIn(account);
  assert.deepEqual(await fresh.ids(), [id]);
  await expired.as("POST", "/auth/logout");
  assert.deepEqual(await fresh.ids(), []);
});

test("a browser changes hands with its auth secret, and not with its endpoint alone", async () => {
  const [first, second, { subscription }] = [await signIn(), await signIn(), newBrowser()];
  const { id } = await first.add(subscription);
  const otherSecret = { ...subscription, keys: { ...subscription.keys, auth: randomBytes(16).toString("base64url") } };
  assert.equal((await second.add(otherSecret)).code, "device-taken");

  const own = newBrowser().subscription;
  const { id: ownId } = await second.add(own);
  assert.equal((await call("POST", "/devices/renew", { old: own, subscription: otherSecret })).code, "device-taken");
  assert.equal((await first.test(id)).outcome, "accepted");

  const respelled = { ...subscription.keys, auth: Buffer.from(subscription.keys.auth, "base64url").toString("base64") };
  const taken = await second.add({ ...subscription, keys: respelled });
  assert.notEqual(taken.id, id);
  assert.deepEqual([await first.ids(), await second.ids()], [[], [taken.id, ownId]]);
});

test("a service worker renews a device with the old secret, once", async () => {
  const [owner, before, next, last] = [await signIn(), newBrowser(), newBrowser(), newBrowser()];
  const { id } = await owner.add(before.subscription);
  const renew = (old, { subscription }) => call("POST", "/devices/renew", { old, subscription });

  assert.equal((await renew({ ...before.subscription, keys: next.subscription.keys }, next)).code, "device-unknown");
  assert.equal((await renew(before.subscription, next)).id, id);
  assert.equal((await renew(before.subscription, last)).code, "device-unknown");
  await owner.test(id);
  assert.deepEqual([before.received.length, next.received.length], [0, 1]);

  const byPage = await owner.add(last.subscription);
  assert.equal((await renew(next.subscription, last)).id, byPage.id);
  assert.deepEqual(await owner.ids(), [byPage.id]);
});

test("a device that asks for aesgcm gets what http_ece can decrypt", async () => {
  const [owner, browser, pair, authSecret] = [await signIn(), newBrowser(), createECDH("prime256v1"), randomBytes(16)];
  const keys = { p256dh: pair.generateKeys("base64"), auth: authSecret.toString("base64") };
  const posted = Promise.withResolvers();
  browser.intercept((post) => {
    posted.resolve(post);
    return { status: 201 };
  });
  await owner.test((await owner.add({ endpoint: browser.subscription.endpoint, keys, encoding: "aesgcm" })).id);

  const { headers, body } = await posted.promise;
  const [, dh, signer] = /^dh=(.+);p256ecdsa=(.+)$/.exec(headers["crypto-key"]);
  const [, salt] = /^salt=(.+)$/.exec(headers.encryption);
  const [, token] = /^WebPush (.+)$/.exec(headers.authorization);
  const text = ece.decrypt(body, { version: headers["content-encoding"], privateKey: pair, authSecret, dh, salt });
  assert.equal(JSON.parse(text).notification.title, "Test notification");
  checkVapid(`vapid t=${token}, k=${signer}`, importVapidKey(firstKey.publicKey), pushService.url);
});

const owners = [newKey(), newKey(), newKey()];
const ownerList = [owners.map(({ address }) => address)];
const signedBy = (one, other) => async (text) => concat([await one.signMessage(text), await other.signMessage(text)]);

test("a deployed wallet signs in on its own chain (ERC-1271)", async () => {
  const { address } = await devnet.deploy(spoke, devnet.users[0], wallet, ownerList);
  assert.equal((await login(address, spoke.chainId, signedBy(owners[0], owners[2]))).status, 200);
  assert.equal((await login(address, spoke.chainId, signedBy(owners[0], newKey()))).code, "signature-invalid");
  assert.equal((await login(address, hub.chainId, signedBy(owners[0], owners[2]))).code, "signature-invalid");
  assert.match((await login(address, 1, signedBy(owners[0], owners[2]))).detail, /one of the chains/);
});

test("a wallet signs in before it is deployed (ERC-6492)", async () => {
  // anvil starts with the usual CREATE2 factory, which takes a salt and the creation code.
  const factory = "0x4e59b44847b379578588920cA78FbF26c0B4956C";
  const bytecode = encodeDeployData({ ...wallet, args: ownerList });
  const address = getCreate2Address({ from: factory, salt: zeroHash, bytecode });
  const wrapped = (sign) => async (text) =>
    serializeErc6492Signature({ address: factory, data: concat([zeroHash, bytecode]), signature: await sign(text) });

  assert.equal((await login(address, hub.chainId, wrapped(signedBy(owners[0], owners[1])))).status, 200);
  assert.equal((await login(address, hub.chainId, wrapped(signedBy(owners[0], newKey())))).code, "signature-invalid");
  assert.equal(await hub.client.getCode({ address }), undefined);
});

test("a wallet's gas and its signature's size are bounded", async () => {
  async function loginNeeding(gas, bytes = 1) {
    const { address } = newKey();
    // return gasleft() > gas ? isValidSignature.selector : 0
    const bytecode = concat(["0x62", toHex(gas, { size: 3 }), "0x5a11631626ba7e0260e01b5f5260205ff3"]);
    await hub.client.setCode({ address, bytecode });
    return login(address, hub.chainId, () => toHex(new Uint8Array(bytes)));
  }
  assert.equal((await loginNeeding(1_500_000, 8192)).status, 200);
  assert.match((await loginNeeding(2_000_000)).detail, /has 2000000 gas/);
  assert.match((await loginNeeding(0, 8193)).detail, /at most 8192 bytes/);
});

test("a chain that does not answer is not taken for a bad signature", async () => {
  const transport = custom({ request: () => Promise.reject(new Error("down")) }, { retryCount: 0 });
  const signed = { address: owners[0].address, message: "Hello", signature: "0x00" };
  await assert.rejects(walletSigned(createPublicClient({ transport }), signed), { code: "chain-unreachable" });
});

test("after a VAPID rotation old devices go on working, and move when they subscribe anew", async () => {
  const [channel, account, old] = [await devnet.newAccount(), await devnet.newAccount(), newBrowser()];
  await devnet.createChannel(channel);
  await devnet.write(hub, account, hub.comm, "subscribe", [channel.address]);
  const owner = await signIn(account);
  const { id } = await owner.add(old.subscription);

  const secondKey = generateVapidKey();
  const vapid = { ...relayerConfig.vapid, privateKey: secondKey.privateKey, previousKeys: [firstKey.privateKey] };
  await relayer.stop();
  relayer = await devnet.startRelayer({ database, vapid });
  assert.equal((await call("GET", "/config")).vapidPublicKey, secondKey.publicKey);

  assert.equal((await owner.add(old.subscription)).id, id);
  const late = newBrowser();
  await owner.add({
    ...late.subscription,
    vapidPublicKey: Buffer.from(firstKey.publicKey, "base64url").toString("base64"),
  });
  await devnet.notify(hub, channel, "0+1+Rotated+Body");
  await eventually(() => assert.deepEqual([old.received.length, late.received.length], [1, 1]));

  const { subscription } = newBrowser(secondKey);
  assert.equal((await call("POST", "/devices/renew", { old: old.subscription, subscription })).id, id);
  assert.equal((await owner.test(id)).outcome, "accepted");
  const foreign = { ...subscription, vapidPublicKey: generateVapidKey().publicKey };
  assert.equal((await owner.add(foreign)).code, "vapid-key-unknown");
});
