import { chance } from "./plan.ts";
import type { World } from "./world.ts";

export interface Push {
  title: string;
  tag: string;
}

const FAILING_SHARE = 0.3;
/** The push service passes the message on, and the sender hears that it failed. */
const LOST_ANSWER = { status: 504 };
const FAILURES = [{ status: 500 }, { status: 503 }, { status: 429, headers: { "retry-after": "1" } }, LOST_ANSWER];

const read = (text: string): Push => JSON.parse(text).notification;

export type Devices = Awaited<ReturnType<typeof registerDevices>>;

/** Gives each reader a device, whose push service fails some first tries of the titles in `troubled`. */
export async function registerDevices({ api, devnet, readers }: World, seed: number, troubled: Set<string>) {
  const { vapidPublicKey } = await api.ask((client) => client.config());
  const registering = readers.map(async (reader) => {
    const device = devnet.pushService.createDevice(vapidPublicKey);
    await api.ask((client) => client.addDevice(device.subscription), reader);
    const firstTried = new Map<string, number>();
    const unacknowledged: Push[] = [];
    const failed = new Set<string>();

    device.intercept(({ text }) => {
      if (text === undefined) return undefined;
      const push = read(text);
      if (firstTried.has(push.title)) return undefined;
      firstTried.set(push.title, Date.now());
      if (!troubled.has(push.title)) return undefined;

      const failure =
        FAILURES[Math.floor((chance(seed, reader.address, push.title) / FAILING_SHARE) * FAILURES.length)];
      if (failure) failed.add(push.title);
      if (failure === LOST_ANSWER) unacknowledged.push(push);
      return failure;
    });
    const pushes = () => [...device.received.map(({ text }) => read(text)), ...unacknowledged];
    return { reader, firstTried, failed, pushes };
  });
  return Promise.all(registering);
}
