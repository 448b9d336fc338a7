import { getAddress } from "viem";
import { z } from "zod";
import type { RelayerInfo } from "../../../sdk/api-types.ts";
import { isSponsored } from "../../config/sponsor.ts";
import type { Api, ApiContext } from "../context.ts";
import { address } from "../fields.ts";

const info = z.object({
  vapidPublicKey: z.string(),
  chains: z.array(
    z.object({
      chainId: z.number(),
      name: z.string(),
      comm: address,
      token: address,
      core: address.optional(),
      rpc: z.string().optional(),
      sponsored: z.boolean(),
    }),
  ),
  dev: z.boolean(),
}) satisfies z.ZodType<RelayerInfo>;

export function statusRoutes(api: Api, { config }: ApiContext): void {
  api.get("/v1/config", { schema: { summary: "The VAPID key and the chains", response: { 200: info } } }, async () => ({
    vapidPublicKey: config.vapid.privateKey.publicKey,
    chains: config.chains.map(({ chainId, name, comm, token, core, publicRpc }) => ({
      chainId,
      name: name ?? `Chain ${chainId}`,
      comm: getAddress(comm),
      token: getAddress(token),
      core: core && getAddress(core),
      rpc: publicRpc,
      sponsored: isSponsored(config.sponsor, chainId),
    })),
    dev: config.dev,
  }));

  api.get("/openapi.json", { schema: { hide: true } }, async () => api.swagger());
}
