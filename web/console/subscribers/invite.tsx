import type { JSX } from "preact";
import type { Address } from "viem";
import { relayerUrl } from "../../session/connection.ts";
import { Snippet } from "../parts/snippet.tsx";

export function InvitationLink({ channel }: { channel: Address }): JSX.Element {
  return (
    <>
      <Snippet label="Invitation link" text={`${relayerUrl}#/channels/${channel}`} />
      <p class="small muted">It shows your channel, and takes people through subscribing and turning on push.</p>
    </>
  );
}

export function BellSnippet({ channel }: { channel: Address }): JSX.Element {
  const html = `<script src="${relayerUrl}bell.js" defer></script>\n<belfry-bell channel="${channel}" service-worker="/sw.js"></belfry-bell>`;
  return (
    <>
      <Snippet label="The bell, for your site" text={html} />
      <p class="small muted">
        People subscribe and read without leaving your site. The relayer's operator must add the site's host to{" "}
        <code>signIn.readerDomains</code>. For push, also serve the{" "}
        <a href="sw.js" download>
          service worker
        </a>{" "}
        at <code>/sw.js</code>.
      </p>
    </>
  );
}
