import { useEffect, useRef, useState } from "preact/hooks";
import type { Address } from "viem";
import type { Channel, Client } from "../../sdk/index.ts";

/** Looks up each of these channels once. One that fails is asked for again when the list changes. */
export function useChannels(client: Client, addresses: Address[]): Record<Address, Channel> {
  const [found, setFound] = useState<Record<Address, Channel>>({});
  const asked = useRef(new Set<Address>()).current;

  useEffect(() => {
    for (const address of addresses) {
      if (asked.has(address)) continue;
      asked.add(address);
      client.channel(address).then(
        (channel) => setFound((last) => ({ ...last, [address]: channel })),
        () => asked.delete(address),
      );
    }
  }, [addresses.join()]);

  return found;
}
