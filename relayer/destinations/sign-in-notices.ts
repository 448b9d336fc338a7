import type { Account } from "../../sdk/address.ts";
import type { Db } from "../db/database.ts";
import type { Queue } from "../jobs/jobs.ts";
import type { Actor } from "../registry/membership.ts";
import { DAY, now } from "../support/time.ts";
import type { WebPushClient } from "../transports/webpush/client.ts";
import { devicesElsewhere, findDevice, removeGoneDevices } from "./devices.ts";

// Whoever holds a contract wallet's address on another chain can sign in and read its inbox. Its devices are told.

export type NoticeQueue = Queue<{ account: Account; device: string; chainId: number; until: number }>;

const AT_ONCE = 16;

export async function announceSignIn(db: Db, queue: NoticeQueue, actor: Actor): Promise<void> {
  const { account, wallet_chain_id: chainId } = actor;
  if (chainId === null) return;
  const jobs = (await devicesElsewhere(db, actor)).map((device) => ({
    data: { account, device, chainId, until: now() + DAY },
    group: account,
  }));
  await db.transaction().execute((trx) => queue.add(trx, jobs));
}

export async function sendNotices(
  queue: NoticeQueue,
  { db, pushClient, inboxUrl }: { db: Db; pushClient: WebPushClient; inboxUrl: string },
): Promise<void> {
  await queue.work({ concurrency: AT_ONCE }, async ({ data: { account, device: id, chainId, until } }) => {
    const device = await findDevice(db, account, id);
    if (!device || until <= now()) return;
    const notification = {
      title: `Sign-in from chain ${chainId}`,
      body: `The wallet at your address on chain ${chainId} has signed in. If it is not yours, its owner can read your inbox.`,
      navigate: inboxUrl,
      // Repeated sign-ins replace one notice.
      tag: `sign-in-${account}-${chainId}`,
    };
    const payload = JSON.stringify({ web_push: 8030, notification });
    const result = await pushClient.send(device, { payload, ttl: until - now(), urgency: "high" });
    if (result.outcome === "gone") await removeGoneDevices(db, [id]);
    if (result.outcome === "retry") throw new Error(`A sign-in notice will be sent again: ${result.reason}`);
  });
}
