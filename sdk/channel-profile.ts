import { FormatError, quote } from "./format-error.ts";
import { cleanText, type Fields, isFields, readText, readWebUrl } from "./text.ts";

/** How a channel presents itself: the document of its identity. */
export interface ChannelProfile {
  name: string;
  info?: string;
  url?: string;
  /** An http(s) or `ipfs://` URL, or an image in a base64 `data:` URL. */
  icon?: string;
  tags?: string[];
}

/** A profile as it is read. Push's SDK also writes aliases into one. */
export interface StoredProfile extends ChannelProfile {
  /** The addresses that it says it has on other chains, as lower-case CAIP-10. Listing one gives it no rights. */
  aliases?: string[];
}

const MOST_LISTED = 20;
const INLINE_IMAGE = /^data:image\/(png|jpeg|jpg|gif|webp|avif|svg\+xml);base64,[a-z0-9+/]+=*$/i;
const ON_IPFS = /^ipfs:\/\/[a-z0-9][^\s?#\p{C}]{20,2000}$/iu;

/**
 * Reads the document of a channel's identity. A link or icon that is not safe to load is dropped.
 *
 * @example
 * readChannelProfile({ name: "Loans", url: "javascript:alert(1)" }).url; // undefined
 */
export function readChannelProfile(document: Fields): StoredProfile {
  const { icon } = document;
  const [tags, aliases] = [readTags(document.tags), readAliases(document.aliasDetails)];
  return {
    name: readText(document.name, "The channel's name", 250),
    info: readText(document.info, "The channel's info", 8000) || undefined,
    url: readWebUrl(document.url),
    icon: typeof icon === "string" && (INLINE_IMAGE.test(icon) || ON_IPFS.test(icon)) ? icon : readWebUrl(icon),
    ...(tags.length > 0 && { tags }),
    ...(aliases.length > 0 && { aliases }),
  };
}

/** The profile as a relayer will read it. What a relayer would drop is refused. */
export function checkChannelProfile(given: ChannelProfile): ChannelProfile {
  const profile = readChannelProfile({ ...given });
  if (!profile.name.trim()) throw new FormatError("The channel has no name. Give it one.");
  for (const field of ["url", "icon"] as const) {
    if (given[field] && !profile[field]) {
      const others = field === "icon" ? ", ipfs://<CID>, or an image in a base64 data: URL" : "";
      throw new FormatError(`The channel's ${field} is ${quote(given[field])}. Use an http(s) URL${others}.`);
    }
  }
  return profile;
}

function readTags(value: unknown): string[] {
  const listed: unknown[] = Array.isArray(value) ? value.slice(0, MOST_LISTED) : [];
  const tags = listed.map((tag) => (typeof tag === "string" ? cleanText(tag.slice(0, 100)).trim() : ""));
  return [...new Set(tags.filter(Boolean))];
}

function readAliases(value: unknown): string[] {
  return Object.entries(isFields(value) ? value : {})
    .slice(0, MOST_LISTED)
    .flatMap(([chain, address]) => (typeof address === "string" ? `${chain}:${address}`.toLowerCase() : []))
    .filter((alias) => /^eip155:\d{1,15}:0x[0-9a-f]{40}$/.test(alias));
}
