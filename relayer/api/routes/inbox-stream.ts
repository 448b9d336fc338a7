import { z } from "zod";
import { parseStreamCursor } from "../../inbox/stream/events.ts";
import { openEventStream } from "../../inbox/stream/sse.ts";
import { parsedBy } from "../../support/parsed-by.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";

// How long a client has to take the last bytes of a stream that has ended.
const LINGER_MS = 5000;

const cursor = parsedBy(parseStreamCursor).optional();

export function inboxStreamRoutes(api: Api, { db, streams }: ApiContext): void {
  api.addHook("preClose", async () => streams.turnAway());

  api.get(
    "/v1/inbox/stream",
    {
      exposeHeadRoute: false,
      schema: {
        summary: "Follow your inbox and spam box as server-sent events",
        security,
        querystring: z.object({ cursor }),
        headers: z.looseObject({ "last-event-id": z.preprocess((id) => id || undefined, cursor).optional() }),
      },
    },
    async (request, reply) => {
      // A client that reconnects by itself keeps its first URL, so the header is the newer of the two.
      const from = request.headers["last-event-id"] ?? request.query.cursor;
      const events = await openEventStream(streams, await signedIn(db, request), { cursor: from });
      if (request.socket.destroyed) events.destroy();
      events.once("end", () => reply.raw.setTimeout(LINGER_MS));
      return reply
        .headers({
          "content-type": "text/event-stream",
          // Without this, nginx holds events back until its buffer is full.
          "x-accel-buffering": "no",
          // A connection kept alive after its stream would delay a shutdown.
          connection: "close",
        })
        .send(events);
    },
  );
}
