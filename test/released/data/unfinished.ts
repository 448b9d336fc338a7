// The part of the recorded story that the relayer stops in the middle of.
import { syncClock } from "../../../devnet/chains.ts";
import { requestChannel } from "../../../devnet/channel.ts";
import { cidOfBlock, RAW } from "../../../relayer/documents/cid.ts";
import { subscriptionTypedData } from "../../../sdk/typed-data.ts";
import { eventually } from "../../support/wait.ts";
import { dumpOf } from "./dump.ts";
import { ask } from "./relayer.ts";
import { FAILED, INTERRUPTED, RETRIED, type Stage } from "./stage.ts";

const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

/**
 * Leaves a job of every kind, a failed push, a scheduled send, a booking, a notification that waits for its document and
 * a cross-chain request. Gives the questions that show what must come of them, and the titles that each device is owed.
 */
export async function leaveWork({ devnet, postgres, delivery, url, cast, clients, devices }: Stage) {
  const { hub, spoke, write, roles } = devnet;
  const { lending, exchange, bob, carol, dave, erin } = cast;
  const channel = exchange.address;
  const send = (notification) => clients.exchange.send(channel, notification);

  for (const name of ["bob", "carol"]) await clients[name].subscribe(channel, { via: "off-chain" });
  const failed = await send({ to: bob.address, title: FAILED });
  await write(hub, roles.owner, hub.token, "transfer", [carol.address, 1n]);
  await eventually(() => devices.seen().carol.includes("Payment 1"));
  await eventually(async () => {
    const { notifications } = await clients.exchange.reports(channel);
    return notifications.every(({ status, pushes }) => status === "scheduled" || pushes.done);
  });
  const booking = (await clients.exchange.reports(channel)).notifications.find(({ title }) => title === "Reminder");

  const interrupted = await send({ title: INTERRUPTED });
  await eventually(() => ["bob", "carol"].every((name) => devices.seen()[name].includes(INTERRUPTED)));
  const retried = await send({ to: bob.address, title: RETRIED });
  await eventually(() => dumpOf(postgres.url).includes('"kind": "retry"'));
  await delivery.kill("SIGKILL");

  const direct = await send({ to: bob.address, title: "Queued alert" });
  const broadcast = await send({ title: "Queued broadcast" });
  const { key } = await clients.exchange.createApiKey(channel, "Backend");
  const scheduled = await ask(url, {
    path: `/v1/channels/${channel}/notifications`,
    token: key,
    body: { to: bob.address, title: "Scheduled", sendAt: inSeconds(300) },
  });

  const document = { notification: { title: "Uploaded late", body: "Body" }, data: { type: "3" } };
  const cid = cidOfBlock(RAW, Buffer.from(JSON.stringify(document)));
  const { transactionHash } = await devnet.notify(hub, exchange, `1+${cid}`, carol.address);
  await eventually(async () => {
    const { notifications } = await ask(url, { path: `/v1/transactions/${transactionHash}` });
    return notifications[0].status === "pending";
  });

  await spoke.client.setNextBlockTimestamp({ timestamp: (await spoke.client.getBlock()).timestamp });
  await write(spoke, dave, spoke.comm, "subscribe", [lending.address]);
  await syncClock(spoke);

  devnet.guardian.hold();
  const request = await requestChannel(spoke, erin, { name: "From a spoke" });
  await eventually(async () => (await clients.erin.request(request.id)).status === "sent");

  const token = clients.exchange.token;
  const pathOf = ({ id }) => `/v1/channels/${channel}/notifications/${id}`;
  const pushed = (sent, accepted: number) => ({
    path: pathOf(sent),
    token,
    answer: { status: "accepted", pushes: { accepted, failed: 0, pending: 0, done: true } },
  });
  const broadcasts = [INTERRUPTED, "Queued broadcast"];
  return {
    outcomes: [
      {
        path: `${pathOf(failed)}/failures`,
        token,
        answer: await ask(url, { path: `${pathOf(failed)}/failures`, token }),
      },
      { path: `${pathOf(failed)}/retry`, token, body: {}, answer: { devices: 1 } },
      { path: "/v1/documents", token, body: document, answer: {} },
      ...[retried, failed, direct, scheduled].map((sent) => pushed(sent, 1)),
      ...[interrupted, broadcast].map((sent) => pushed(sent, 2)),
      { path: pathOf(booking), token, answer: { status: "cancelled" } },
      { path: `/v1/requests/${request.id}`, answer: { status: "done" } },
      { path: `/v1/channels/${erin.address}`, answer: { name: "From a spoke", state: "active" } },
      {
        path: `/v1/channels/${channel}/notifications`,
        token: key,
        body: { to: bob.address, title: "Sent with the old key", idempotencyKey: "after-the-upgrade" },
        answer: { status: "accepted" },
      },
    ],
    pushes: {
      alice: [],
      bob: [
        ...broadcasts,
        RETRIED,
        FAILED,
        "Queued alert",
        "Scheduled",
        "Sent with the old key",
        "While it was down",
      ].sort(),
      carol: [...broadcasts, "Payment 2", "Poll 2, known alarm", "Uploaded late"].sort(),
      dave: ["For a latecomer"],
    },
  };
}

/** Stops the relayer with one sponsored call sent and not mined, and one queued. Then the chains go on without it. */
export async function stopMidway({ devnet, relayer, url, cast }: Stage) {
  const { hub, spoke, write, roles } = devnet;
  const { exchange, carol, bob } = cast;

  async function relay(chain, signer) {
    const call = { chainId: chain.chainId, channel: exchange.address, subscriber: signer.address };
    const terms = { nonce: 0n, expiry: BigInt(inSeconds(86_400)) };
    const typed = subscriptionTypedData("subscribe", { ...call, ...terms, comm: chain.comm.address });
    const signature = await signer.signTypedData(typed);
    const body = { ...call, action: "subscribe", nonce: "0", expiry: String(terms.expiry), signature };
    return `/v1/relay/${(await ask(url, { path: "/v1/relay", body })).id}`;
  }

  await spoke.client.setAutomine(false);
  const sent = await relay(spoke, cast.erin);
  await eventually(async () => (await spoke.client.getTxpoolStatus()).pending === 1);
  const queued = await relay(hub, cast.lending);
  await relayer.stop();

  await write(hub, roles.owner, hub.token, "transfer", [carol.address, 2n]);
  await devnet.notify(hub, exchange, "0+3+While it was down+Body", bob.address);
  return [sent, queued].map((path) => ({ path, answer: { status: "done" } }));
}
