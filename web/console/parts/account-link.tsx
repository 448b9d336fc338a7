import type { JSX } from "preact";
import type { Address } from "viem";
import { shortHex } from "../../ui/format.ts";
import { logLink } from "../links.ts";

/** Leads to all that the channel has sent to an account. */
export function AccountLink({ channel, account }: { channel: Address; account: Address }): JSX.Element {
  return (
    <a class="mono account-link" href={logLink(channel, { account })} title={account}>
      {shortHex(account)}
    </a>
  );
}
