import { getAddress } from "viem";
import { z } from "zod";
import type { Account } from "../../../sdk/address.ts";
import type { DeviceInfo } from "../../../sdk/api-types.ts";
import { removeGone } from "../../destinations/destinations.ts";
import { deviceLabel } from "../../destinations/device-label.ts";
import { findDevice, listDevices, removeDevice } from "../../destinations/devices.ts";
import { type NewDevice, registerDevice, renewDevice } from "../../destinations/registration.ts";
import { Problem } from "../../support/problem.ts";
import type { Message } from "../../transports/message.ts";
import { checkEndpoint } from "../../transports/webpush/endpoint.ts";
import { parseAuthSecret, parseDeviceKeys, parseVapidPublicKey } from "../../transports/webpush/keys.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";
import { homeField, registeredHome } from "../device-home.ts";

const endpoint = z
  .string()
  .max(2048)
  .regex(/^[!-~]+$/, "Must be a URL");
const key = z.string().max(200);

const subscription = z.object({
  endpoint,
  keys: z.object({ p256dh: key, auth: key }),
  encoding: z.enum(["aes128gcm", "aesgcm"]).optional().describe("aesgcm is for a browser that knows no other"),
  vapidPublicKey: key.optional().describe("The key it subscribed with. For a new endpoint, by default the current one"),
});

const deviceInfo = z.object({
  id: z.string(),
  service: z.string(),
  label: z.string().optional(),
  seenAt: z.string(),
}) satisfies z.ZodType<DeviceInfo>;

const params = z.object({ id: z.guid() });
const registered = { 200: z.object({ id: z.string() }) };
const tested = z.object({ outcome: z.enum(["accepted", "gone", "retry", "rejected"]), reason: z.string().optional() });

export function deviceRoutes(api: Api, context: ApiContext): void {
  const { db, config, webPush } = context;
  const rules = { limit: config.limits.devicesPerAccount, currentKey: config.vapid.privateKey.publicKey };

  api.post(
    "/v1/devices",
    {
      schema: {
        summary: "Register a browser's PushSubscription, or refresh it",
        security,
        body: subscription.extend({
          shared: z
            .boolean()
            .optional()
            .describe("Leaves this browser's other accounts on it. A push then names its wallet"),
          home: homeField.optional(),
        }),
        response: registered,
      },
    },
    async (request) => {
      const signIn = await signedIn(db, request);
      const label = deviceLabel(request.headers["user-agent"]);
      const home = registeredHome(config, request, signIn, request.body.home);
      const device = { ...readDevice(request.body, context), label, home, shared: request.body.shared };
      return { id: await registerDevice(db, signIn, device, rules) };
    },
  );

  api.post(
    "/v1/devices/renew",
    {
      schema: {
        summary: "Replace a device's subscription. The old one's auth secret stands in for a sign-in",
        body: z.object({ old: z.object({ endpoint, keys: z.object({ auth: key }) }), subscription }),
        response: registered,
      },
    },
    async ({ body }) => {
      const old = { endpoint: body.old.endpoint, auth: orInvalid(() => parseAuthSecret(body.old.keys.auth)) };
      return { id: await renewDevice(db, old, readDevice(body.subscription, context), rules) };
    },
  );

  api.get(
    "/v1/devices",
    {
      schema: {
        summary: "Your devices, the most recently seen first",
        security,
        response: { 200: z.object({ devices: z.array(deviceInfo) }) },
      },
    },
    async (request) => ({ devices: await listDevices(db, (await signedIn(db, request)).account) }),
  );

  api.post(
    "/v1/devices/:id/test",
    { schema: { summary: "Send a test push to one of your devices", security, params, response: { 200: tested } } },
    async (request) => {
      const { account } = await signedIn(db, request);
      const device = await findDevice(db, account, request.params.id);
      if (!device) throw unknownDevice(request.params.id);
      const result = await webPush.send(device, testMessage(account, config.publicUrl ?? api.listeningOrigin));
      if (result.outcome === "gone") await removeGone(db, [device]);
      return result;
    },
  );

  api.delete(
    "/v1/devices/:id",
    { schema: { summary: "Stop pushing to a device", security, params } },
    async (request, reply) => {
      const signIn = await signedIn(db, request);
      if (!(await removeDevice(db, signIn, request.params.id))) throw unknownDevice(request.params.id);
      return reply.status(204).send();
    },
  );
}

function readDevice(body: z.output<typeof subscription>, { config: { vapid }, policy }: ApiContext): NewDevice {
  const device = orInvalid(() => {
    checkEndpoint(body.endpoint, policy);
    const vapidPublicKey = body.vapidPublicKey === undefined ? undefined : parseVapidPublicKey(body.vapidPublicKey);
    return { endpoint: body.endpoint, ...parseDeviceKeys(body.keys), encoding: body.encoding, vapidPublicKey };
  });

  const held = [vapid.privateKey, ...vapid.previousKeys].map(({ publicKey }) => publicKey);
  if (device.vapidPublicKey && !held.includes(device.vapidPublicKey)) {
    const detail = `This relayer does not have the VAPID key ${device.vapidPublicKey}. Subscribe anew with ${held[0]}.`;
    throw new Problem(400, "vapid-key-unknown", detail);
  }
  return device;
}

function orInvalid<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new Problem(400, "device-invalid", (error as Error).message);
  }
}

function unknownDevice(id: string): Problem {
  return new Problem(404, "device-unknown", `You have no device ${id}.`);
}

function testMessage(account: Account, url: string): Message {
  const words = { title: "Test notification", body: "Notifications reach this device." };
  const inboxUrl = new URL(url).href;
  // A browser replaces a notification of the same tag in silence, which would look like a failed test.
  const key = `test-${crypto.randomUUID()}`;
  return {
    kind: "notice",
    ...words,
    key,
    account: getAddress(account),
    inboxUrl,
    stopUrl: inboxUrl,
    ttl: 60,
    urgency: "high",
  };
}
