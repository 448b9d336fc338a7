import type { Address } from "viem";
import { isPostgresUrl } from "../../relayer/config/database.ts";
import { isLoopbackHost } from "../project.ts";
import type { PlannedChain } from "./folder.ts";
import type { Plan } from "./plan.ts";
import { Code, Commented, toSource } from "./source.ts";
import { triggerSource } from "./trigger.ts";

export const rpcVariable = (chainId: number): string => `BELFRY_RPC_${chainId}`;

/** Whether only this machine is meant to reach the relayer. */
export function isTrial({ source, publicUrl }: Plan): boolean {
  return publicUrl ? isLoopbackHost(publicUrl.hostname) : source === "devnet";
}

function chainSource({ chainId, name, deployment, local }: PlannedChain): object {
  const rpc = new Code(`process.env.${rpcVariable(chainId)} ?? ""`);
  return local ?? (deployment ? { deployment, rpc, confirmations: 2 } : { chainId, name, rpc });
}

function databaseSource({ database, source }: Plan, inEnv: boolean): unknown {
  if (database && !isPostgresUrl(database)) return database;
  if (!database && source === "devnet")
    return new Commented("The devnet's chains start afresh each time, so nothing is stored.", "memory");
  // An empty URL stops the relayer. A missing one would start it on an empty embedded store.
  if (database || inEnv) return new Code('process.env.BELFRY_DATABASE_URL ?? ""');
  const comment = "In production, set BELFRY_DATABASE_URL in .env. Until then it is an embedded store in .belfry/data.";
  return new Commented(comment, new Code("process.env.BELFRY_DATABASE_URL"));
}

export function configText(
  plan: Plan,
  facts: { port: number; owner: Address | undefined; databaseInEnv: boolean },
): string {
  const { channel, publicUrl, readerDomains, subject, chains, guardian, trigger } = plan;
  const owner = new Code("channel");
  const config = {
    dev: isTrial(plan)
      ? new Commented("For a trial on this machine only. Remove it before anybody else can reach the relayer.", true)
      : undefined,
    port: facts.port,
    publicUrl: publicUrl?.href.replace(/\/$/, ""),
    trustProxy:
      publicUrl?.protocol === "https:"
        ? new Commented("The address of the TLS proxy in front of the relayer.", ["loopback"])
        : undefined,
    signIn: new Commented("Your sites that sign users in. They can read and subscribe, and cannot run a channel.", {
      readerDomains,
    }),
    database: databaseSource(plan, facts.databaseInEnv),
    vapid: new Commented("Where push services can reach you. The key is BELFRY_VAPID_PRIVATE_KEY, in .env.", {
      subject,
    }),
    chains: chains.map(chainSource),
    bridge: guardian && { guardianUrls: [guardian] },
    channels: channel && [{ address: owner, name: channel.name }],
    triggers: trigger && [triggerSource(trigger, owner)],
  };
  return [
    'import type { RelayerConfig } from "belfry/relayer";\n',
    trigger ? 'import { onEvent } from "belfry/triggers";\n' : "",
    facts.owner ? `\nconst channel = "${facts.owner}";\n` : "",
    `\nexport default ${toSource(config)} satisfies RelayerConfig;\n`,
  ].join("");
}
