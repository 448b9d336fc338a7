import type { Config } from "../../config/config.ts";
import { withoutSecrets } from "../../support/log.ts";
import { TRANSPORTS, type TransportName } from "../../transports/index.ts";

const SECRET_VARIABLE = /KEY|SECRET|TOKEN|PASSWORD/i;
/** Anything shorter is more likely a word, such as `mainnet`, than a key. */
const SHORTEST = 8;
/** Some providers put the key into the host name. */
const KEY_IN_HOST = /[\w-]{20,}/g;

/** An SMTP URL has been read into its parts. */
function valuesIn(setting: unknown): unknown[] {
  return typeof setting === "object" && setting !== null ? Object.values(setting).flatMap(valuesIn) : [setting];
}

/** A secret as it may be quoted: whole or, if it is a URL, by any part that can hold a key. */
function formsOf(secret: string): string[] {
  const url = URL.parse(secret);
  if (!url?.host) return [secret, secret.replace(/^0x/, "")];
  const inHost = url.hostname.match(KEY_IN_HOST) ?? [];
  return [url.password, url.username, ...url.pathname.split("/"), ...url.searchParams.values(), ...inHost];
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
    .filter(({ length }) => length >= SHORTEST)
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), withoutSecrets(text));
}
