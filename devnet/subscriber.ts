import type { LocalAccount } from "viem";
import { createClient } from "../sdk/client.ts";
import type { PushService } from "./push-service/index.ts";

/** Does what a person does in a browser: signs in to the relayer, and registers a device with it. */
export async function connectSubscriber(relayerUrl: string, pushService: PushService, account: LocalAccount) {
  const client = createClient({ url: relayerUrl });
  await client.signIn(account);

  const device = pushService.createDevice((await client.config()).vapidPublicKey);
  const { id: deviceId } = await client.addDevice(device.subscription);
  return { account, address: account.address, client, device, deviceId };
}
