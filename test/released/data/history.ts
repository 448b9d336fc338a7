// The part of the recorded story that is over by the time the relayer stops.
import { parseEther, stringToHex } from "viem";
import { createClient } from "../../../sdk/index.ts";
import { eventually } from "../../support/wait.ts";
import type { Question } from "./relayer.ts";
import type { Stage } from "./stage.ts";

const ALICE_HEARS = 6;

/** Keeps events of different chains out of one second, where no release promises an order. */
async function nextSecond(): Promise<void> {
  const second = Math.floor(Date.now() / 1000);
  await eventually(() => Date.now() / 1000 > second + 1.1);
}

/** Gives the channel Lending a past, with Alice as its reader. Gives the questions whose answers show that past. */
export async function writeHistory({ devnet, url, cast, clients, devices }: Stage): Promise<Question[]> {
  const { hub, spoke, write } = devnet;
  const { lending, exchange, alice, bob, carol, frank } = cast;
  const channel = lending.address;
  const fee = parseEther("50");

  await write(hub, lending, hub.token, "approve", [hub.core.address, fee]);
  await write(hub, lending, hub.core, "createChannelSettings", [2n, "1-1+2-1-5-1-10-1", "News+Health", fee]);
  await write(hub, lending, hub.comm, "addDelegate", [carol.address]);
  await write(hub, lending, hub.comm, "verifyChannelAlias", [`eip155:${spoke.chainId}:${frank.address}`]);
  await write(spoke, frank, spoke.comm, "verifyChannelAlias", [`eip155:${hub.chainId}:${channel}`]);
  await write(spoke, alice, spoke.comm, "subscribe", [channel]);
  await write(spoke, alice, spoke.comm, "changeUserChannelSettings", [channel, 2n, "1-0+2-1-7"]);
  await write(hub, bob, hub.comm, "subscribe", [channel]);
  await eventually(async () => (await clients.bob.subscriptions()).length === 1);
  await eventually(async () => (await clients.alice.subscriptions())[0].settings[1].value === 7);
  await clients.bob.unsubscribe(channel, { via: "off-chain" });
  const settings = [
    { kind: "boolean", enabled: true },
    { kind: "slider", enabled: false, value: 3 },
  ];
  await clients.frank.subscribe(channel, { via: "off-chain", settings });

  const { key } = await clients.lending.createApiKey(channel, "Backend");
  const backend = createClient({ url, token: key });
  const inboxHolds = (count: number) =>
    eventually(async () => (await clients.alice.inbox()).notifications.length === count);
  const document = { notification: { title: "From IPFS", body: "Body" }, data: { type: "3" } };
  const { cid } = await clients.lending.uploadDocument(document);

  await nextSecond();
  await devnet.notify(hub, lending, "0+1+Before the mark-all+Body");
  await nextSecond();
  await devnet.notify(spoke, lending, `1+${cid}`, alice.address);
  await nextSecond();
  await inboxHolds(2);
  await clients.alice.markRead({ all: true });

  const once = { to: alice.address, title: "Read ✓ ’", link: "https://example.com/loan", idempotencyKey: "loan-1" };
  const read = await backend.send(channel, once);
  await clients.alice.markRead([read.id]);
  const subset = await backend.send(channel, { to: [alice.address, bob.address], title: "Unread", body: "Two\nlines" });
  await backend.send(channel, { to: alice.address, title: "Filtered out", category: 1 });
  await backend.send(channel, { to: alice.address, title: "Let through", category: 2, value: 8 });
  await clients.exchange.send(exchange.address, { to: alice.address, title: "Spam" });
  const refused = await write(hub, lending, hub.comm, "sendNotification", [channel, channel, stringToHex("nonsense")]);

  // Dave's subscription is to arrive late, with the time of the spoke's last block, and so before this broadcast.
  await nextSecond();
  await backend.send(channel, { title: "For a latecomer" });
  await inboxHolds(ALICE_HEARS);
  await eventually(() => devices.seen().alice.length === ALICE_HEARS);
  await eventually(async () => (await backend.reports(channel)).notifications.every(({ pushes }) => pushes.done));

  const as = (token: string, ...paths: string[]) => paths.map((path) => ({ path, token }));
  const ours = `/v1/channels/${channel}`;
  const [theirs, reader] = [`channels/eip155:31337:${channel}`, `users/eip155:${alice.address}`];
  return [
    ...as(clients.alice.token, "/v1/account", "/v1/devices", "/v1/subscriptions", "/v1/inbox", "/v1/inbox?box=spam"),
    ...as(
      clients.alice.token,
      "/v1/inbox/unread",
      `/v1/inbox?cursor=${(await clients.alice.inbox({ limit: 4 })).next}`,
    ),
    ...as(clients.frank.token, "/v1/subscriptions"),
    ...as(clients.bob.token, `/v1/inbox?box=spam&channel=${channel}`),
    ...as(clients.carol.token, "/v1/account"),
    ...as(clients.dave.token, `/v1/inbox?channel=${channel}`),
    ...as(clients.lending.token, `${ours}/keys`, `${ours}/subscribers`, `${ours}/notifications/${subset.id}`),
    { path: `${ours}/notifications`, token: key, body: once },
    ...[ours, `/v1/documents/${cid}`, `/v1/transactions/${refused.transactionHash}`].map((path) => ({ path })),
    // Push's dialect has no schemas for its answers, so these are what holds their fields.
    ...[
      ...["", "/tags", "/delegates", "/subscribers", "/subscribers?setting=true"].map((rest) => `v1/${theirs}${rest}`),
      ...["/feeds", `/${theirs}/feeds`, "/subscriptions"].map((rest) => `v1/${reader}${rest}`),
      `v1/users/eip155:${carol.address}/delegations`,
      `v1/alias/eip155:31338:${frank.address}/channel`,
      `v2/${theirs}/notifications?raw=true`,
      "v1/channels?query=Lending",
      "v1/channels/search/?query=Lending",
      "v1/channels/search/tags?query=loans",
      "v1/channels/tags/all",
    ].map((path) => ({ path: `/apis/${path}` })),
    { path: "/apis/channels/_get_subscribers", body: { channel: `eip155:31337:${channel}` } },
  ];
}
