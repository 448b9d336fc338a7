import { z } from "zod";
import { chargeUpload } from "../../documents/quota.ts";
import { documentBytes, saveDocument } from "../../documents/store.ts";
import { Problem } from "../../support/problem.ts";
import { security, signedIn } from "../bearer.ts";
import type { Api, ApiContext } from "../context.ts";

/** The bytes are a stranger's, and share an origin with the web app, so a browser must never run them. */
const DOCUMENT_HEADERS = {
  "content-type": "application/json; charset=utf-8",
  "content-security-policy": "default-src 'none'; sandbox",
  "cache-control": "public, max-age=31536000, immutable",
};

export function documentRoutes(api: Api, context: ApiContext): void {
  // A scope of its own, because the CID is of the bytes as sent and every other route wants them parsed.
  api.register(async (scope: Api) => uploadRoute(scope, context));

  api.get(
    "/v1/documents/:cid",
    { schema: { summary: "A document that this relayer holds, byte for byte", params: z.object({ cid: z.string() }) } },
    async ({ params: { cid } }, reply) => {
      const bytes = await documentBytes(context.db, cid);
      if (!bytes) throw new Problem(404, "document-unknown", `This relayer holds no document ${cid}.`);
      return reply.headers(DOCUMENT_HEADERS).send(Buffer.from(bytes));
    },
  );
}

function uploadRoute(api: Api, { db, config }: ApiContext): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("application/json", { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));

  api.post(
    "/v1/documents",
    {
      bodyLimit: config.limits.documentBytes,
      errorHandler(error) {
        if (error.code !== "FST_ERR_CTP_BODY_TOO_LARGE") throw error;
        const limit = config.limits.documentBytes;
        throw new Problem(413, "request-too-large", `The document is over the limit of ${limit} bytes.`);
      },
      // Nobody who is not signed in gets to send a large body.
      onRequest: async (request) => void (await signedIn(db, request)),
      schema: {
        summary: "Store a JSON document, for use as the identity 1+<cid>",
        security,
        body: z.unknown().describe("A JSON object"),
        response: { 201: z.object({ cid: z.string() }) },
      },
    },
    async (request, reply) => {
      const { account } = await signedIn(db, request);
      const bytes = request.body instanceof Uint8Array ? request.body : new Uint8Array();
      const cid = await db.transaction().execute(async (trx) => {
        await chargeUpload(trx, account, bytes.length, config.ipfs);
        return saveDocument(trx, bytes);
      });
      return reply.status(201).header("location", `/v1/documents/${cid}`).send({ cid });
    },
  );
}
