import { z } from "zod";
import { registerDevice, removeDevice } from "../../accounts/devices.ts";
import { Problem } from "../../problem.ts";
import { checkEndpoint, type EndpointPolicy } from "../../webpush/endpoint.ts";
import { parseDeviceKeys } from "../../webpush/keys.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";

const subscription = z.object({
  endpoint: z
    .string()
    .max(2048)
    .regex(/^[!-~]+$/, "Must be a URL"),
  keys: z.object({ p256dh: z.string().max(200), auth: z.string().max(200) }),
});

export function deviceRoutes(api: Api, { db, config, policy }: ApiContext): void {
  api.post(
    "/v1/devices",
    {
      schema: {
        summary: "Register a browser's PushSubscription, or refresh it",
        security,
        body: subscription,
        response: { 200: z.object({ id: z.string() }) },
      },
    },
    async (request) => {
      const signIn = await signedIn(db, request);
      const device = { ...readDevice(request.body, policy), vapidPublicKey: config.vapid.privateKey.publicKey };
      return { id: await registerDevice(db, signIn, device, config.limits.devicesPerAccount) };
    },
  );

  api.delete(
    "/v1/devices/:id",
    { schema: { summary: "Stop pushing to a device", security, params: z.object({ id: z.guid() }) } },
    async (request, reply) => {
      const { account } = await signedIn(db, request);
      const { id } = request.params;
      if (!(await removeDevice(db, account, id))) throw new Problem(404, "device-unknown", `You have no device ${id}.`);
      return reply.status(204).send();
    },
  );
}

function readDevice(
  { endpoint, keys }: z.output<typeof subscription>,
  policy: EndpointPolicy,
): { endpoint: string; p256dh: string; auth: string } {
  try {
    checkEndpoint(endpoint, policy);
    return { endpoint, ...parseDeviceKeys(keys) };
  } catch (error) {
    throw new Problem(400, "device-invalid", (error as Error).message);
  }
}
