import type { ReactElement } from "react";
import { useConnect, useConnection, useConnectors, useDisconnect } from "wagmi";

/** Stands in for the connect button that a dApp has already. */
export function Wallet(): ReactElement {
  const { address } = useConnection();
  const [connector] = useConnectors();
  const [connect, disconnect] = [useConnect(), useDisconnect()];

  if (address) {
    return (
      <button type="button" onClick={() => disconnect.mutate()}>
        Disconnect {address.slice(0, 6)}…
      </button>
    );
  }
  if (!connector) return <span>No wallet found</span>;
  return (
    <button type="button" onClick={() => connect.mutate({ connector })}>
      Connect {connector.name}
    </button>
  );
}
