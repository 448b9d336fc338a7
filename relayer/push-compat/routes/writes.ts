import { z } from "zod";
import { ZERO_ACCOUNT } from "../../../sdk/address.ts";
import type { Api, ApiContext } from "../../api/context.ts";
import type { PushCompatSettings } from "../../config/push-compat.ts";
import { chargeUpload } from "../../documents/quota.ts";
import { saveDocument } from "../../documents/store.ts";
import { caip } from "../addresses.ts";
import { sendPayload } from "../sending.ts";
import { applySubscription } from "../subscribing.ts";

const costly = { rateLimit: "costly" } as const;
const verificationProof = z.string().max(4096);

const subscription = {
  params: z.object({ channel: caip }),
  body: z.object({ verificationProof, message: z.union([z.string(), z.record(z.string(), z.unknown())]) }),
};
const payload = z.object({ verificationProof, identity: z.string(), sender: caip, recipient: caip });

export function writeRoutes(api: Api, context: ApiContext, settings: PushCompatSettings): void {
  const { db, config } = context;

  for (const action of ["Subscribe", "Unsubscribe"] as const) {
    const path = `/v1/channels/:channel/${action.toLowerCase()}`;
    api.post(path, { config: costly, schema: subscription }, async ({ params, body }, reply) => {
      await applySubscription(context, { action, path: params.channel, ...body });
      return reply.status(204).send();
    });
  }

  api.post("/v1/payloads/", { schema: { body: payload } }, async ({ body }, reply) => {
    await sendPayload(context, body, settings);
    return reply.status(204).send();
  });

  api.post(
    "/v1/ipfs/upload",
    { config: costly, bodyLimit: config.limits.documentBytes, schema: { body: z.object({ data: z.string() }) } },
    async ({ body }, reply) => {
      const bytes = Buffer.from(body.data);
      const cid = await db.transaction().execute(async (trx) => {
        // Nobody signs an upload, so all of them share the quota of an account that nobody can sign in as.
        const quota = { ...config.ipfs, dailyBytesPerAccount: settings.dailyUploadBytes };
        await chargeUpload(trx, ZERO_ACCOUNT, bytes.length, quota);
        return saveDocument(trx, bytes);
      });
      return reply.status(201).send({ cid });
    },
  );
}
