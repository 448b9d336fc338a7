import { withoutSecrets } from "../support/log.ts";
import { decoded, replaceSecrets, SHORTEST_SECRET, secretsIn } from "../support/url-secrets.ts";
import { TRANSPORTS, type TransportName } from "../transports/index.ts";
import type { Config } from "./config.ts";

const SECRET_VARIABLE = /KEY|SECRET|TOKEN|PASSWORD/i;

/** An SMTP URL has been read into its parts. */
function valuesIn(setting: unknown): unknown[] {
  return typeof setting === "object" && setting !== null ? Object.values(setting).flatMap(valuesIn) : [setting];
}

/** A secret as it may be quoted: whole or, if it is a URL, by any part that can hold a key. */
function formsOf(secret: string): string[] {
  const url = URL.parse(secret);
  return url?.host ? secretsIn(url) : [secret, decoded(secret), secret.replace(/^0x/, "")];
}

/**
 * Gives a function that takes secrets out of an error. A provider may repeat its key, and a trigger throws whatever its
 * author's libraries do.
 */
export function secretHider(
  { chains, database, transports, vapid }: Config,
  env = process.env,
): (text: string) => string {
  const ofTransports = Object.entries(transports).flatMap(([name, settings]) =>
    Object.keys(TRANSPORTS[name as TransportName].variables ?? {}).map(
      (key) => (settings as Record<string, unknown> | undefined)?.[key],
    ),
  );
  const secrets = [
    ...chains.flatMap(({ rpc }) => rpc),
    ...(URL.canParse(database) ? [URL.parse(database)?.password] : []),
    ...ofTransports.flatMap(valuesIn),
    vapid.privateKey.privateKey,
    ...Object.keys(env).flatMap((name) => (SECRET_VARIABLE.test(name) ? env[name] : [])),
  ]
    .filter((secret) => typeof secret === "string")
    .flatMap(formsOf)
    .filter(({ length }) => length >= SHORTEST_SECRET);
  return (text) => replaceSecrets(withoutSecrets(text), secrets, "[hidden]");
}
