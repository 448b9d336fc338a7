import { getAddress } from "viem";
import { z } from "zod";
import type { Fields } from "../../../sdk/text.ts";
import type { Api, ApiContext } from "../../api/context.ts";
import { caip } from "../addresses.ts";
import { createProfile, findProfile } from "../profiles.ts";
import type { ProfileRow } from "../tables.ts";

const key = z
  .string()
  .max(16_384)
  .regex(/^[\t\n\r -~]+$/, "Must be printable ASCII");

const newProfile = z.object({
  caip10: z.string(),
  did: z.string(),
  publicKey: key,
  encryptedPrivateKey: key,
  verificationProof: z.string(),
});

function toProfile({ account, public_key, encrypted_private_key }: ProfileRow): Fields {
  const did = `eip155:${getAddress(account)}`;
  return { did, wallets: did, publicKey: public_key, encryptedPrivateKey: encrypted_private_key, profile: {} };
}

export function profileRoutes(api: Api, { db }: ApiContext): void {
  api.get("/v2/users/", { schema: { querystring: z.object({ caip10: caip }) } }, async ({ query }) => {
    const found = await findProfile(db, query.caip10.address);
    // The SDK takes a 404 for a failure, and null for a new user.
    return found ? toProfile(found) : null;
  });

  api.post("/v2/users/", { config: { rateLimit: "costly" }, schema: { body: newProfile } }, async ({ body }, reply) =>
    reply.status(201).send(toProfile(await createProfile(db, body))),
  );
}
