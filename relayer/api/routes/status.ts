import { sql } from "kysely";
import { getAddress } from "viem";
import { z } from "zod";
import type { RelayerInfo } from "../../../sdk/api-types.ts";
import { Problem } from "../../problem.ts";
import { isSponsored } from "../../sponsor/settings.ts";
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

const ok = { 200: z.object({ status: z.literal("ok") }) };

export function statusRoutes(api: Api, { db, config, chains, metrics }: ApiContext): void {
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

  api.get("/healthz", { schema: { summary: "The process is alive", response: ok } }, async () => ({
    status: "ok" as const,
  }));

  api.get(
    "/readyz",
    { schema: { summary: "The database answers, and every chain is read up to its head", response: ok } },
    async () => {
      const troubles = chains.flatMap(({ config: { chainId }, follower }) => {
        const { state, error, head, block } = follower.status();
        if (head !== null && block !== null && head < block)
          return [`Chain ${chainId} answers from before block ${block}.`];
        return state === "following" ? [] : [`Chain ${chainId} is ${state}${error ? `: ${error}` : "."}`];
      });
      await sql`select 1`.execute(db).catch(() => troubles.push("The database does not answer."));
      if (troubles.length > 0) throw new Problem(503, "not-ready", troubles.join(" "));
      return { status: "ok" as const };
    },
  );

  api.get("/metrics", { schema: { summary: "Metrics in the Prometheus text format" } }, async (_request, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );

  api.get("/openapi.json", { schema: { hide: true } }, async () => api.swagger());
}
