import ipaddr from "ipaddr.js";
import type { Config } from "../../relayer/config/config.ts";
import { listedSites } from "../../relayer/config/sign-in.ts";
import { isLoopbackHost } from "../project.ts";
import { ok, problem, type Verdict, warning } from "./finding.ts";
import { isPlaceholder, type Running } from "./running.ts";

// Whether browsers can reach the relayer, sign in and turn on push.

export function checkPublicUrl(config: Config, { local, public: outside }: Running): Verdict {
  const { dev, publicUrl, host, port, trustProxy, signIn } = config;
  if (!publicUrl) {
    if (dev) return ok("None is set, which dev mode does not need");
    const harm = `None is set, so the web app signs in only at ${host}:${port}, and pushes link there.`;
    const meantForOthers = !isLoopbackHost(host) || trustProxy.length > 0 || listedSites(signIn).length > 0;
    return (meantForOthers ? problem : warning)(`${harm} Set it to the https URL at which browsers reach the relayer.`);
  }

  const { protocol, hostname, origin } = new URL(publicUrl);
  const near = isLoopbackHost(hostname);
  if (!near && protocol === "http:")
    return problem(`${origin} is plain http, where browsers allow no push. Use https.`);
  if (!near && dev) return problem(`${origin} is public, and dev mode turns off the rate limits. Remove "dev".`);
  if (isPlaceholder(hostname))
    return warning(`${origin} is an example, and was not tried. Give the relayer's own URL.`);

  if (outside?.found === "another") return problem(`${origin} leads to a relayer with another VAPID key.`);
  if (outside?.found === "stranger") return problem(`${origin} does not lead to a relayer: ${outside.detail}.`);
  if (outside?.found === "nothing" && local?.found === "ours") {
    return problem(`The relayer is running, and ${origin} does not lead to it: ${outside.detail}.`);
  }
  if (near) return (dev ? ok : warning)(`${origin}, which only browsers on this machine can reach`);
  return outside?.found === "ours"
    ? ok(`${origin} leads to this relayer`)
    : warning(`${origin} does not answer yet. Check again once the relayer runs.`);
}

export function checkDomains({ signIn, cors, publicUrl, dev }: Config): Verdict[] {
  const own = publicUrl && new URL(publicUrl).host;
  const listed = listedSites(signIn);
  const faults = listed
    .filter((domain) => isPlaceholder(domain.replace(/:\d+$/, "")))
    .map((domain) => warning(`"${domain}" is an example. List your own site.`));
  const unlisted = cors.origins.filter((origin) => origin !== "*" && ![own, ...listed].includes(new URL(origin).host));
  const readOnly = unlisted.map((origin) =>
    warning(`${origin} is in cors.origins and not in signIn.readerDomains, so nobody can sign in there.`),
  );
  if (own && signIn.readerDomains.includes(own)) {
    const harm = "so neither its web app nor the belfry command can run a channel";
    faults.push(warning(`${own} is the relayer's own site and is in signIn.readerDomains, ${harm}.`));
  }
  if (faults.length + readOnly.length > 0) return [...faults, ...readOnly];
  if (listed.length > 0) return [ok(powersOf(signIn))];
  const harm = "None is listed, so the bell and the SDK cannot sign in from your own site.";
  return [(dev ? ok : warning)(`${harm} Add it to signIn.readerDomains.`)];
}

function powersOf({ readerDomains, domains }: Config["signIn"]): string {
  const readers = `Sign-ins at ${readerDomains.join(", ")} can read and subscribe, and cannot run a channel (signIn.readerDomains).`;
  const owners = `Sign-ins at ${domains.join(", ")} can also run channels, so a script there could send and make API keys as an owner who signs in (signIn.domains). Move a site that only shows notifications to signIn.readerDomains.`;
  return [readerDomains.length > 0 && readers, domains.length > 0 && owners].filter(Boolean).join(" ");
}

export function checkProxy({ trustProxy, publicUrl, host, rateLimits, dev }: Config): Verdict {
  const ranges = trustProxy.flatMap((text) => (ipaddr.isValidCIDR(text) ? [ipaddr.parseCIDR(text)] : []));
  if (ranges.some(([, bits]) => bits === 0)) {
    return warning(
      "trustProxy covers every address, so any caller can escape the rate limits. List only your proxies.",
    );
  }
  const shared = "so all callers share one rate limit and can lock each other out.";
  const limited = rateLimits ?? !dev;
  if (trustProxy.length === 0) {
    // The relayer itself serves no TLS.
    if (!publicUrl?.startsWith("https:") || !limited) return ok("No proxy is trusted, and none is needed");
    return problem(`publicUrl is https, which takes a proxy, and trustProxy is empty, ${shared} List the proxy there.`);
  }
  const trustsLoopback = trustProxy.some((text) => text === "loopback" || isLoopbackHost(text.split("/")[0] ?? ""));
  return isLoopbackHost(host) && !trustsLoopback && limited
    ? problem(`Only this machine can connect to ${host}, and trustProxy lacks "loopback", ${shared}`)
    : ok(`X-Forwarded-For is trusted from ${trustProxy.join(", ")}`);
}
