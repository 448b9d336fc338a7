import ipaddr from "ipaddr.js";

/** What counts as one caller: an IPv4 address, or an IPv6 /64, since a single host can use every address in one. */
export function networkOf(ip: string | undefined): string {
  // Some proxies forward the port too, which changes with each connection.
  const bare = ip?.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2") ?? "";
  if (!ipaddr.isValid(bare)) return "unknown";
  const address = ipaddr.process(bare);
  if (address instanceof ipaddr.IPv4) return address.toString();
  return `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0])}/64`;
}
