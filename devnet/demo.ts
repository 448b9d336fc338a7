import { setTimeout } from "node:timers/promises";
import { type Address, type Hash, parseEther } from "viem";
import { createClient } from "../sdk/client.ts";
import { roles } from "./accounts.ts";
import { requestChannel } from "./channel.ts";
import type { DeployedChains } from "./deployed.ts";
import { LoanAlerts } from "./generated/contracts.ts";
import type { PushService } from "./push-service/index.ts";
import { connectSubscriber } from "./subscriber.ts";
import { deploy, write } from "./transactions.ts";

const PATIENCE_MS = 120_000;

export interface Demo {
  channel: Address;
  /** The example contract that sent the notification, and the chain that it is on. */
  sender: { chainId: number; address: Address };
  /** What the simulated device decrypted. */
  notification: { title: string; body: string };
}

async function delivered(relayerUrl: string, id: Hash): Promise<void> {
  const client = createClient({ url: relayerUrl });
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const request = await client.request(id).catch(() => undefined);
    if (request?.status === "done") return;
    if (request?.reason || Date.now() > deadline) {
      throw new Error(`The demo's channel was not created. ${request?.reason ?? request?.waitingFor ?? ""}`);
    }
    await setTimeout(50);
  }
}

/** Creates a channel from a spoke, and takes one notification from a contract there to a subscriber's device. */
export async function runDemo([, spoke]: DeployedChains, relayerUrl: string, pushService: PushService): Promise<Demo> {
  const { demoChannel, demoDeveloper, demoSubscriber } = roles;

  const profile = { name: "Demo Lending", info: "Loan alerts on the devnet", url: relayerUrl };
  const request = await requestChannel(spoke, demoChannel, profile);
  const alerts = await deploy(spoke, demoDeveloper, LoanAlerts, [spoke.comm.address, demoChannel.address]);
  await write(spoke, demoChannel, spoke.comm, "addDelegate", [alerts.address]);

  await write(spoke, demoSubscriber, spoke.comm, "subscribe", [demoChannel.address]);
  const { device } = await connectSubscriber(relayerUrl, pushService, demoSubscriber);

  await delivered(relayerUrl, request.id);
  const { blockHash } = await write(spoke, demoDeveloper, alerts, "warn", [demoSubscriber.address, parseEther("1.05")]);
  const push = await Promise.race([device.next(), setTimeout(PATIENCE_MS, undefined, { ref: false })]);
  if (!push)
    throw new Error(`The demo's notification did not arrive in ${PATIENCE_MS} ms. See the relayer's log above.`);
  const { title, body } = JSON.parse(push.text).notification;

  // Two chains have no order within a second, and what the user sends next must be listed above the demo's.
  const { timestamp } = await spoke.client.getBlock({ blockHash });
  const nextSecond = (Number(timestamp) + 1) * 1000;
  while (Date.now() < nextSecond) await setTimeout(nextSecond - Date.now());

  return {
    channel: demoChannel.address,
    sender: { chainId: spoke.chainId, address: alerts.address },
    notification: { title, body },
  };
}
