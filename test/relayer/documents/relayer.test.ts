import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseEther, stringToHex } from "viem";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";
import { down, honest, numbers, startGateway, VECTORS } from "./gateway.ts";

const gateway = await startGateway();
const ipfs = {
  gateways: [gateway.url],
  pollIntervalMs: 50,
  dailyBytesPerAccount: 3 * 2 ** 20,
  dailyBytes: 5 * 2 ** 20,
};
const devnet = await startTestDevnet({ relayer: { ipfs } });
after(() => devnet.stop().then(gateway.stop));
const { hub, spoke, write, notify } = devnet;

async function newUser() {
  const user = await devnet.subscriber(await devnet.newAccount());
  return { ...user, upload: (body: Buffer | string) => upload(body, { authorization: `Bearer ${user.client.token}` }) };
}

async function upload(body: Buffer | string, headers: Record<string, string>) {
  const response = await fetch(`${devnet.relayerUrl}/v1/documents`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: new Uint8Array(Buffer.from(body)),
  });
  return { status: response.status, ...(await response.json()) };
}

const download = (cid: string) => fetch(`${devnet.relayerUrl}/v1/documents/${cid}`);
const message = (title: string) =>
  Buffer.from(JSON.stringify({ notification: { title, body: "Body" }, data: { type: "1" } }));

test("an upload is served back byte for byte, and as nothing that a browser would run", async () => {
  const bytes = Buffer.from('\uFEFF{ "name" :\t"<script>é\\u0000</script>" }\r\n');
  const { status, cid } = await (await newUser()).upload(bytes);
  assert.equal(status, 201);
  const response = await download(cid);
  assert.deepEqual(Buffer.from(await response.arrayBuffer()), bytes);
  assert.deepEqual(
    ["content-type", "x-content-type-options", "content-security-policy"].map((name) => response.headers.get(name)),
    ["application/json; charset=utf-8", "nosniff", "default-src 'none'; sandbox"],
  );
  assert.deepEqual([(await download(VECTORS[0].v1)).status, (await download("nonsense")).status], [404, 400]);
  assert.equal(gateway.requests.length, 0);
});

test("an upload needs a sign-in and a JSON object within the limit", async () => {
  const user = await newUser();
  assert.equal((await upload("{}", {})).code, "sign-in-needed");
  for (const body of ["", "[]", "{", Buffer.of(0xff)]) assert.equal((await user.upload(body)).status, 400);
  const { status, detail } = await user.upload("{}".padEnd(2 * 2 ** 20 + 1));
  assert.deepEqual([status, detail], [413, "The document is over the limit of 2097152 bytes."]);
});

test("uploads stop at the account's quota, and at the relayer's", async () => {
  const [first, second, third] = [await newUser(), await newUser(), await newUser()];
  const { length, v1 } = VECTORS[2];
  const large = numbers(length);
  assert.deepEqual(await first.upload(large), { status: 201, cid: v1 });
  assert.match((await first.upload(large)).detail, /over your 3145728 bytes/);
  assert.equal((await second.upload("{}".padEnd(2 * 2 ** 20))).status, 201);
  const { status, code, detail } = await third.upload(large);
  assert.deepEqual([status, code], [429, "upload-quota-spent"]);
  assert.match(detail, /this relayer's 5242880 bytes/);
});

test("a channel takes its name from a document on IPFS", async () => {
  const { account, address, client } = await newUser();
  await devnet.createChannel(account);
  const cid = gateway.add(Buffer.from('{"name":"From IPFS"}'), 0);
  const price = parseEther("50");
  await write(hub, account, hub.token, "approve", [hub.core.address, price]);
  await write(hub, account, hub.core, "updateChannelMeta", [address, stringToHex(`1+${cid}`), price]);
  await eventually(async () => assert.equal((await client.channel(address)).name, "From IPFS"));
});

test("a notification waits for its document, from a gateway or an upload, while later ones are delivered", async () => {
  const [channel, reader] = [await newUser(), await newUser()];
  await devnet.createChannel(channel.account);
  await write(spoke, reader.account, spoke.comm, "subscribe", [channel.address]);
  const pushed = async () => JSON.parse((await reader.device.next()).text).notification.title;
  const send = async (identity: string) => {
    const { transactionHash } = await notify(spoke, channel.account, identity);
    return async () => (await reader.client.transaction(transactionHash)).notifications[0]?.status;
  };

  gateway.answer = down;
  const fetched = await send(`1+${gateway.add(message("Fetched"), 0)}`);
  const uploaded = await send(`1+${gateway.add(message("Uploaded"), 1)}`);
  await send("0+1+Later+Body");
  assert.equal(await pushed(), "Later");
  assert.deepEqual([await fetched(), await uploaded()], ["pending", "pending"]);

  await channel.upload(message("Uploaded"));
  assert.equal(await pushed(), "Uploaded");
  assert.equal(await fetched(), "pending");

  gateway.answer = honest;
  assert.equal(await pushed(), "Fetched");
  assert.equal(await fetched(), "accepted");
  assert.equal((await reader.client.inbox()).notifications.length, 3);
});
