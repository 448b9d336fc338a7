import { z } from "zod";
import { DAY } from "../support/time.ts";
import { site } from "./hosts.ts";

const sites = z.array(site, { error: 'Must be a list of hosts, such as ["app.example.com"]' }).default([]);

export const signInSettings = z
  .strictObject({
    /** Sites whose sign-ins can read and subscribe, and cannot run a channel, such as `app.example.com`. */
    readerDomains: sites,
    /** Sites besides the relayer's own whose sign-ins can do everything, such as send and make API keys. */
    domains: sites,
    /** Seconds until a sign-in ends. Its devices go on getting pushes. */
    lifetimeSeconds: z
      .int()
      .positive()
      .default(30 * DAY),
  })
  .superRefine(({ domains, readerDomains }, context) => {
    for (const [index, domain] of domains.entries()) {
      if (!readerDomains.includes(domain)) continue;
      const message = `${domain} is in readerDomains too. Keep it here only if that site must run channels`;
      context.addIssue({ code: "custom", path: ["domains", index], message });
    }
  })
  .prefault({});

/** The sites of both lists. */
export function listedSites({ readerDomains, domains }: z.output<typeof signInSettings>): string[] {
  return [...readerDomains, ...domains];
}
