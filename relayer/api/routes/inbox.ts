import { z } from "zod";
import type { InboxNotification, UnreadCounts } from "../../../sdk/api-types.ts";
import { URGENCIES } from "../../../sdk/notification.ts";
import { BOXES } from "../../inbox/entry.ts";
import { countUnread, parseCursor, readInbox } from "../../inbox/inbox.ts";
import { markAllRead, markRead } from "../../inbox/read-marks.ts";
import { parsedBy } from "../../support/parsed-by.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";
import { account, address, transactionHash } from "../fields.ts";

const notification = z.object({
  id: z.string(),
  channel: address,
  channelName: z.string(),
  read: z.boolean(),
  type: z.enum(["broadcast", "targeted", "subset"]),
  title: z.string(),
  body: z.string(),
  link: z.string().optional(),
  image: z.string().optional(),
  category: z.number().optional(),
  urgency: z.enum(URGENCIES).optional(),
  sentAt: z.string(),
  chainId: z.number().optional(),
  transactionHash: transactionHash.optional(),
}) satisfies z.ZodType<InboxNotification>;

const unreadCounts = z.object({ inbox: z.number(), spam: z.number() }) satisfies z.ZodType<UnreadCounts>;

const box = z.enum(BOXES);

const marks = z.union(
  [
    z.strictObject({ ids: z.array(z.string().regex(/^[\w-]{1,64}$/, "Must be a notification's id")).max(1000) }),
    z.strictObject({ all: z.literal(true), box: box.optional(), channel: account.optional() }),
  ],
  'Must be {"ids": […]} with up to 1,000 ids, or {"all": true} with an optional box and channel',
);

export function inboxRoutes(api: Api, { db }: ApiContext): void {
  api.get(
    "/v1/inbox",
    {
      schema: {
        summary: "Read your inbox or spam box, newest first",
        security,
        querystring: z.object({
          box: box.default("inbox"),
          limit: z.coerce.number().int().min(1).max(100).default(20),
          cursor: parsedBy(parseCursor).optional(),
          channel: account.optional(),
          unread: z.stringbool().optional().describe("With true, only what is unread"),
        }),
        response: { 200: z.object({ notifications: z.array(notification), next: z.string().nullable() }) },
      },
    },
    async (request) => readInbox(db, (await signedIn(db, request)).account, request.query),
  );

  api.get(
    "/v1/inbox/unread",
    {
      schema: {
        summary: "Count what you have not read, up to 1,000 in each box",
        security,
        response: { 200: unreadCounts },
      },
    },
    async (request) => countUnread(db, (await signedIn(db, request)).account),
  );

  api.post(
    "/v1/inbox/read",
    { schema: { summary: "Mark notifications as read", security, body: marks, response: { 200: unreadCounts } } },
    async (request) => {
      const { account: reader } = await signedIn(db, request);
      const { body } = request;
      await ("ids" in body ? markRead(db, reader, body.ids) : markAllRead(db, reader, body));
      return countUnread(db, reader);
    },
  );
}
