import { ArrowUpRight } from "lucide-preact";
import type { JSX } from "preact";
import { readWebUrl } from "../../sdk/text.ts";

/** A link that somebody else chose. It opens only if it is http(s), and its text is the host that it really leads to. */
export function SafeLink({ href }: { href: string | undefined }): JSX.Element | null {
  const url = readWebUrl(href);
  if (!url) return null;
  return (
    <a class="safe-link" href={url} target="_blank" rel="noopener noreferrer">
      {new URL(url).host}
      <ArrowUpRight />
    </a>
  );
}
