import { type Fields, readText, readWebUrl } from "./text.ts";

/** How a channel presents itself: the document of its identity. */
export interface ChannelProfile {
  name: string;
  info?: string;
  url?: string;
  /** An http(s) URL, or an image in a base64 `data:` URL. */
  icon?: string;
}

const INLINE_IMAGE = /^data:image\/(png|jpeg|jpg|gif|webp|avif|svg\+xml);base64,[a-z0-9+/]+=*$/i;

/**
 * Reads the document of a channel's identity. A link or icon that is not safe to load is dropped.
 *
 * @example
 * readChannelProfile({ name: "Loans", url: "javascript:alert(1)" }).url; // undefined
 */
export function readChannelProfile(document: Fields): ChannelProfile {
  const { icon } = document;
  return {
    name: readText(document.name, "The channel's name", 250),
    info: readText(document.info, "The channel's info", 8000) || undefined,
    url: readWebUrl(document.url),
    icon: typeof icon === "string" && INLINE_IMAGE.test(icon) ? icon : readWebUrl(icon),
  };
}
