import { setTimeout as sleep } from "node:timers/promises";
import { type Abi, type Address, encodeFunctionData, type Hash, type Hex, keccak256, parseGwei, toHex } from "viem";
import { syncClock } from "../../devnet/chains.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import type { Contract } from "../../devnet/transactions.ts";

export interface Call {
  from: Address;
  contract: Contract<Abi>;
  name: string;
  args: unknown[];
  gas?: number;
  value?: bigint;
}

export interface Transaction {
  from: Address;
  raw: Hex;
}

const POOL_CHECK_MS = 150;
const FEES = { maxFeePerGas: toHex(parseGwei("100")), maxPriorityFeePerGas: toHex(parseGwei("1")) };

/** Takes over a chain's mining, so that a batch shares a block and no block is mined in the middle of a reorg. */
export async function startMiner(chain: DeployedChain) {
  const { client, inTurn } = chain;
  const rpc = <Result>(method: string, ...params: unknown[]) =>
    client.request<{ Method: string; Parameters: unknown[]; ReturnType: Result }>({ method, params });
  const mine = () => client.mine({ blocks: 1 });
  await client.setAutomine(false);

  let running = true;
  const miningForOthers = (async () => {
    for (; running; await sleep(POOL_CHECK_MS)) {
      await inTurn(async () => (await client.getTxpoolStatus()).pending > 0 && mine());
    }
  })();

  async function include(submissions: (() => Promise<Hash>)[]): Promise<Hash[]> {
    const hashes: Hash[] = [];
    for (const submit of submissions) hashes.push(await submit());
    do await mine();
    while (hashes.length > 0 && !(await rpc("eth_getTransactionReceipt", hashes.at(-1))));
    return hashes;
  }

  /** The transactions after a block that are not among these. */
  async function othersAfter(base: bigint, ours: Transaction[]): Promise<Hex[]> {
    const known = new Set(ours.map(({ raw }) => keccak256(raw)));
    const others: Hex[] = [];
    for (let blockNumber = await client.getBlockNumber(); blockNumber > base; blockNumber--) {
      const hashes = (await client.getBlock({ blockNumber })).transactions.filter((hash) => !known.has(hash));
      others.unshift(...(await Promise.all(hashes.map((hash) => rpc<Hex>("eth_getRawTransactionByHash", hash)))));
    }
    return others;
  }

  let journal: Transaction[] | undefined;

  return {
    chain,
    /** Mines the calls together. One that reverts is mined too, and leaves no log. */
    send: (calls: Call[]) =>
      inTurn(async () => {
        const hashes = await include(
          calls.map(({ from, contract, name, args, gas = 200_000, value = 0n }) => {
            const data = encodeFunctionData({ abi: contract.abi, functionName: name, args });
            const call = { from, to: contract.address, data, gas: toHex(gas), value: toHex(value), ...FEES };
            return () => rpc<Hash>("eth_sendTransaction", call);
          }),
        );
        for (const [index, { from }] of calls.entries()) {
          journal?.push({ from, raw: await rpc<Hex>("eth_getRawTransactionByHash", hashes[index]) });
        }
        return hashes;
      }),

    /** Marks the head. `orphan` removes every later block, once `inspect` has seen them, and gives our transactions. */
    fork: () =>
      inTurn(async () => {
        const [id, base] = [await client.snapshot(), await client.getBlockNumber()];
        const transactions: Transaction[] = [];
        journal = transactions;
        const orphan = (inspect: () => Promise<void>) =>
          inTurn(async () => {
            await inspect();
            journal = undefined;
            const others = await othersAfter(base, transactions);
            await client.revert({ id });
            // Reverting also turns the chain's clock back.
            await syncClock(chain);
            await mine();
            // As a real node does, and anvil does not. The relayer may have been quicker to send its own again.
            for (const raw of others) await rpc("eth_sendRawTransaction", raw).catch(() => {});
            return transactions;
          });
        return { firstBlock: base + 1n, orphan };
      }),

    reinclude: (transactions: Transaction[]) =>
      inTurn(() => include(transactions.map((one) => () => rpc<Hash>("eth_sendRawTransaction", one.raw)))),

    async stop() {
      running = false;
      await miningForOthers;
    },
  };
}
