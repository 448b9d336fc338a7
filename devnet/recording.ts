// The build deploys the contracts once and records the transactions. A devnet sends them again, which needs no
// estimates or reads. Unlike a dump of anvil's state, that gives blocks of today, each with its own state.
import { existsSync, readFileSync } from "node:fs";
import { type Address, type Hex, type RpcTransactionReceipt, toHex } from "viem";
import { packageFile } from "../relayer/support/package-file.ts";
import { type LocalChain, startChains } from "./chains.ts";
import type { DeployedChains } from "./deployed.ts";
import { startTogether } from "./teardown.ts";

export const RECORDING = packageFile("dist/devnet/deployment.json");

/** The gas limit is left out, because what a call costs can depend on the second in which it is mined. */
interface Transaction {
  from: Address;
  to: Address | null;
  nonce: Hex;
  value: Hex;
  input: Hex;
}

interface RecordedChain {
  /** What deploying added to the chain's description. */
  contracts: object;
  transactions: Transaction[];
}

async function deployAfresh(chains: [LocalChain, LocalChain, LocalChain]): Promise<DeployedChains> {
  const { deployContracts } = await import("./deploy.ts");
  return deployContracts(chains);
}

async function transactionsOn({ client }: LocalChain): Promise<Transaction[]> {
  const head = Number(await client.getBlockNumber());
  const blocks = await Promise.all(
    Array.from({ length: head }, (_, index) =>
      client.getBlock({ blockNumber: BigInt(index + 1), includeTransactions: true }),
    ),
  );
  return blocks
    .flatMap(({ transactions }) => transactions)
    .map(({ from, to, nonce, value, input }) => ({ from, to, nonce: toHex(nonce), value: toHex(value), input }));
}

/** Deploys on chains of its own, and gives what `RECORDING` should hold. */
export async function recordDeployment(): Promise<RecordedChain[]> {
  const { chains, stop } = await startChains(0);
  try {
    return await Promise.all(
      (await deployAfresh(chains)).map(async (chain) => ({
        contracts: Object.fromEntries(Object.entries(chain).filter(([key]) => !(key in chains[0]))),
        transactions: await transactionsOn(chain),
      })),
    );
  } finally {
    await stop();
  }
}

async function replay({ client, chainId }: LocalChain, transactions: Transaction[]): Promise<void> {
  const gas = toHex((await client.getBlock()).gasLimit);
  const senders = new Set<Address>();
  for (const transaction of transactions) {
    if (!senders.has(transaction.from)) {
      await client.setNonce({ address: transaction.from, nonce: Number(transaction.nonce) });
      senders.add(transaction.from);
    }
    const { status } = await client.request<{
      Method: "eth_sendTransactionSync";
      Parameters: [Transaction & { gas: Hex }];
      ReturnType: RpcTransactionReceipt;
    }>({ method: "eth_sendTransactionSync", params: [{ ...transaction, gas }] });
    if (status !== "0x1") {
      throw new Error(`A transaction of ${RECORDING} reverted on chain ${chainId}. Delete that file and try again.`);
    }
  }
}

/** Starts the three chains with everything that `deployContracts` puts on them. */
export function startDeployedChains(firstPort: number): Promise<{ chains: DeployedChains; stop(): Promise<void> }> {
  return startTogether(async (keep) => {
    const { chains } = keep(await startChains(firstPort));
    if (!existsSync(RECORDING)) return { chains: await deployAfresh(chains) };

    const recorded: RecordedChain[] = JSON.parse(readFileSync(RECORDING, "utf8"));
    const deployed = recorded.map(async ({ contracts, transactions }, index) => {
      const chain = chains[index] as LocalChain;
      await replay(chain, transactions);
      return { ...chain, ...contracts };
    });
    return { chains: (await Promise.all(deployed)) as DeployedChains };
  });
}
