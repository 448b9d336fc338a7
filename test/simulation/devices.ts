import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/wait.ts";
import { PATIENCE_MS } from "./api.ts";
import { cameAt } from "./doorstep.ts";
import { chance, type Message, READERS } from "./plan.ts";
import { type Attempt, IN_FLIGHT_MS } from "./pushes.ts";
import type { Call } from "./shown.ts";
import type { World } from "./world.ts";

const READERS_WITH_WEBHOOKS = 4;
const WEBHOOK_ANSWER_MS = 20;
const FAILING_SHARE = 0.3;
/** The push service passes the message on, and the sender hears that it failed. */
const LOST_ANSWER = { status: 504 };
const FAILURES = [{ status: 500 }, { status: 503 }, { status: 429, headers: { "retry-after": "1" } }, LOST_ANSWER];

export type Devices = Awaited<ReturnType<typeof registerDevices>>;

/**
 * Gives each reader a device. Its push service fails some first tries of the titles in `troubled`, and until `relent`
 * every try of those in `stubborn`: for the reader that one names, or for the last reader if it is a broadcast.
 */
export async function registerDevices(
  { api, pushService, readers }: World,
  { seed, troubled, stubborn }: { seed: number; troubled: Set<string>; stubborn: Message[] },
) {
  const { vapidPublicKey } = await api.ask((client) => client.config());
  const refusedUntil = new Map(stubborn.map(({ title }) => [title, Number.POSITIVE_INFINITY]));
  const tried = new Set<string>();
  /** When a first try was failed. */
  const errors: number[] = [];

  const registering = readers.map(async (reader, index) => {
    const device = pushService.createDevice(vapidPublicKey);
    await api.ask((client) => client.addDevice(device.subscription), reader);
    const attempts: Attempt[] = [];
    const untried = new Set(troubled);
    const refusing = new Set(stubborn.filter(({ to }) => (to[0] ?? READERS - 1) === index).map(({ title }) => title));
    let passedOn: Attempt | undefined;

    device.intercept(({ text, headers }) => {
      if (text === undefined) return undefined;
      const { title, tag, data } = JSON.parse(text).notification;
      passedOn = undefined;
      if (data.withdrawn) return undefined;
      const attempt = { title, tag, at: cameAt(headers), arrived: false };
      attempts.push(attempt);
      tried.add(title);
      if (refusing.has(title) && attempt.at < refusedUntil.get(title)) return { status: 503 };

      const roll = untried.delete(title) ? chance(seed, reader.address, title) : 1;
      const failure = FAILURES[Math.floor((roll / FAILING_SHARE) * FAILURES.length)];
      if (failure) errors.push(attempt.at);
      else passedOn = attempt;
      attempt.arrived = failure === LOST_ANSWER;
      return failure;
    });
    // The service delivers a request, or refuses it, before it shows the next.
    void (async () => {
      for (;;) if ((await device.next()) && passedOn) passedOn.arrived = true;
    })();
    return attempts;
  });

  return {
    /** By reader. */
    attempts: await Promise.all(registering),
    errors,
    whenTried: (title: string) => eventually(() => tried.has(title), { timeoutMs: PATIENCE_MS }),
    /** The relayer now knows better than to try this title again. If it goes on, one try comes too late to excuse. */
    relent: (title: string) => void refusedUntil.set(title, performance.now() + IN_FLIGHT_MS + 1),
  };
}

/** Gives some readers a webhook too. It answers after a moment, so that a kill may catch a message in flight. */
export function registerWebhooks({ api, readers, webhooks }: World) {
  const registering = readers.slice(0, READERS_WITH_WEBHOOKS).map(async (reader) => {
    const hook = await webhooks.verified((call) => api.ask(call, reader));
    const [calls, titles] = [[] as Call[], new Map<string, string>()];
    hook.answer = async ({ type, data, id, at }) => {
      if (type === "notification") titles.set(data.id, data.title);
      const kind = { notification: "notification", "notification.withdrawn": "withdrawal" }[type];
      if (kind) calls.push({ kind, title: titles.get(data.id) ?? data.id, id, at });
      await sleep(WEBHOOK_ANSWER_MS);
    };
    return { account: reader.address, calls };
  });
  return Promise.all(registering);
}
