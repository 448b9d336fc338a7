import { type Hex, hexToBytes, stringToHex } from "viem";
import { FormatError, quote } from "./format-error.ts";
import { type Fields, parseFields } from "./text.ts";

/** What an identity holds: a JSON document, or the CID of one. */
export type Identity = { document: Fields } | { cid: string };

const utf8 = new TextDecoder("utf-8", { fatal: true });

/**
 * Reads the identity of a notification or a channel: `0+<type>+<title>+<body>`, `1+<cid>` or `2+<JSON>`.
 * The minimal form comes back as the document that it stands for.
 *
 * @example
 * decodeIdentity(stringToHex("0+1+Hello+World"));
 * // { document: { notification: { title: "Hello", body: "World" }, data: { type: "1" } } }
 */
export function decodeIdentity(identity: Hex, options: { maxBytes?: number } = {}): Identity {
  return decodeIdentityWith(hexToBytes, identity, options.maxBytes);
}

/** The same, for a runtime that has a faster way to read hex. */
export function decodeIdentityWith(
  toBytes: (hex: Hex) => Uint8Array,
  identity: Hex,
  maxBytes = Number.POSITIVE_INFINITY,
): Identity {
  const size = (identity.length - 2) / 2;
  if (size > maxBytes) throw new FormatError(`The identity has ${size} bytes, and the limit is ${maxBytes}.`);

  const text = decodeUtf8(toBytes(identity), "The identity");
  const rest = text.slice(2);
  switch (text.slice(0, 2)) {
    case "0+":
      return { document: minimalDocument(rest) };
    case "1+":
      if (!/^[0-9a-z]{8,200}$/i.test(rest)) throw new FormatError(`${quote(rest)} is not a CID.`);
      return { cid: rest };
    case "2+":
      return { document: parseFields(rest, "The identity after 2+") };
    default:
      throw new FormatError(`An identity starts with 0+, 1+ or 2+, and this one is ${quote(text)}.`);
  }
}

/**
 * Writes an identity, as `sendNotification` and `createChannelWithPUSH` take it.
 *
 * @example
 * encodeIdentity({ document: { name: "Loans" } }); // the bytes of 2+{"name":"Loans"}
 */
export function encodeIdentity(identity: Identity): Hex {
  return stringToHex("cid" in identity ? `1+${identity.cid}` : `2+${JSON.stringify(identity.document)}`);
}

export function decodeUtf8(bytes: Uint8Array, what: string): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new FormatError(`${what} is not UTF-8 text.`);
  }
}

// The form has no escaping: the title ends at the next plus sign, and the body keeps any later ones.
function minimalDocument(text: string): Fields {
  const [type, title, ...body] = text.split("+");
  if (body.length === 0) {
    throw new FormatError(`A minimal identity is 0+<type>+<title>+<body>, and this one is ${quote(`0+${text}`)}.`);
  }
  return { notification: { title, body: body.join("+") }, data: { type } };
}
