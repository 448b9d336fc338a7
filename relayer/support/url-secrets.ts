/** Anything shorter is more likely a word, such as `mainnet`, than a key. */
export const SHORTEST_SECRET = 8;
const SHORTEST_IN_HOST = 20;
/** Such as `ethereum-sepolia-rpc`. */
const WORDS = /^[a-z]+(-[a-z]+)+$/;

/** Some providers put the key into the host name. */
export function keysInHost({ hostname }: URL): string[] {
  return hostname.split(".").filter((label) => label.length >= SHORTEST_IN_HOST && !WORDS.test(label));
}

/** The parts of a URL that can hold a key, as they are written and as a server reads them. */
export function secretsIn(url: URL): string[] {
  const written = [url.username, url.password, ...url.pathname.split("/")];
  const all = [...written, ...written.map(decoded), ...url.searchParams.values(), ...keysInHost(url)];
  return all.filter(({ length }) => length >= SHORTEST_SECRET);
}

/** Replaces the longest first, since one secret may contain another. */
export function replaceSecrets(text: string, secrets: string[], mark: string): string {
  return secrets.toSorted((a, b) => b.length - a.length).reduce((rest, secret) => rest.replaceAll(secret, mark), text);
}

/** A server reads a password percent-decoded, and may quote it so. */
export function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
