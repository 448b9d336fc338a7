import { z } from "zod";
import type { InboxNotification } from "../../../sdk/api-types.ts";
import { parseCursor, readInbox } from "../../notifications/inbox.ts";
import { parsedBy } from "../../parsed-by.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";
import { address, transactionHash } from "../fields.ts";

const notification = z.object({
  id: z.string(),
  channel: address,
  type: z.enum(["broadcast", "targeted", "subset"]),
  title: z.string(),
  body: z.string(),
  link: z.string().optional(),
  image: z.string().optional(),
  sentAt: z.string(),
  chainId: z.number().optional(),
  transactionHash: transactionHash.optional(),
}) satisfies z.ZodType<InboxNotification>;

export function inboxRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/inbox",
    {
      schema: {
        summary: "Read your inbox or spam box, newest first",
        security,
        querystring: z.object({
          box: z.enum(["inbox", "spam"]).default("inbox"),
          limit: z.coerce.number().int().min(1).max(100).default(20),
          cursor: parsedBy(parseCursor).optional(),
        }),
        response: { 200: z.object({ notifications: z.array(notification), next: z.string().nullable() }) },
      },
    },
    async (request) => readInbox(db, (await signedIn(db, request)).account, request.query),
  );
}
