import type { Address, LocalAccount } from "viem";
import { type Client, createClient } from "../sdk/client.ts";
import type { SimulatedDevice } from "./push-service/device.ts";
import type { PushService } from "./push-service/index.ts";

interface Subscriber {
  account: LocalAccount;
  address: Address;
  client: Client;
  device: SimulatedDevice;
  deviceId: string;
}

/** Does what a person does in a browser: signs in to the relayer, and registers a device with it. */
export async function connectSubscriber(
  relayerUrl: string,
  pushService: PushService,
  account: LocalAccount,
): Promise<Subscriber> {
  const client = createClient({ url: relayerUrl });
  await client.signIn(account);

  const device = pushService.createDevice((await client.config()).vapidPublicKey);
  const { id: deviceId } = await client.addDevice(device.subscription);
  return { account, address: account.address, client, device, deviceId };
}
