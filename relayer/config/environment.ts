import { isIP } from "node:net";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { trustProxySettings } from "./abuse.ts";
import { readVariable } from "./variables.ts";

/** A host to listen on, as a flag or a variable gives it. Undefined if it is none. */
export function parseHost(text: string): string | undefined {
  const host = text.replace(/^\[(.*)\]$/, "$1");
  return isIP(host) || /^[\w.-]+$/.test(host) ? host : undefined;
}

/** The settings that depend on where a relayer runs. The environment's take the place of a config file's. */
export function settingsFrom(env: NodeJS.ProcessEnv): { host?: string; port?: number; trustProxy?: string[] } {
  const [host, port, proxies] = ["BELFRY_HOST", "BELFRY_PORT", "BELFRY_TRUST_PROXY"].map((name) =>
    readVariable(name, env)?.trim(),
  );
  const settings: ReturnType<typeof settingsFrom> = {};
  if (host) {
    settings.host = parseHost(host);
    if (!settings.host)
      throw new FormatError(`BELFRY_HOST must be a name or an IP address, such as 0.0.0.0, not ${quote(host)}.`);
  }
  // Kubernetes sets this variable to a URL wherever a service is called belfry.
  if (port && !port.startsWith("tcp://")) {
    settings.port = Number(port);
    if (!/^\d+$/.test(port) || settings.port > 65_535) {
      throw new FormatError(`BELFRY_PORT must be a port from 1 to 65535, or 0 for any free one, not ${quote(port)}.`);
    }
  }
  if (proxies) {
    const { data, error } = trustProxySettings.safeParse(proxies.split(/[\s,]+/).filter(Boolean));
    if (error) throw new FormatError(`BELFRY_TRUST_PROXY is ${quote(proxies)}. ${error.issues[0]?.message}.`);
    settings.trustProxy = data;
  }
  return settings;
}
