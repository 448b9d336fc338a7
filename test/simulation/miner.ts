import { setTimeout as sleep } from "node:timers/promises";
import { type Abi, type Address, encodeFunctionData, type Hash, type Hex, keccak256, parseGwei, toHex } from "viem";
import { syncClock } from "../../devnet/chains.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import type { Contract } from "../../devnet/transactions.ts";
import { type Life, lifeFrom, NEVER } from "./knowledge.ts";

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

const TICK_MS = 150;
const FEES = { maxFeePerGas: toHex(parseGwei("100")), maxPriorityFeePerGas: toHex(parseGwei("1")) };

/**
 * Takes over a chain's mining, so that a batch shares a block and no block is mined in the middle of a reorg.
 * Empty blocks follow, one at each tick, until the last transaction is confirmed and a reorged chain is the longer one.
 */
export async function startMiner(chain: DeployedChain, confirmations: number) {
  const { client, inTurn } = chain;
  const rpc = <Result>(method: string, ...params: unknown[]) =>
    client.request<{ Method: string; Parameters: unknown[]; ReturnType: Result }>({ method, params });
  await client.setAutomine(false);

  /** By block number. */
  const branch = Array.from({ length: Number(await client.getBlockNumber()) + 1 }, () => lifeFrom(0));
  const everMined = [...branch];
  const head = () => branch.length - 1;
  let highest = head();
  let wanted = head() + confirmations;

  async function mine(): Promise<void> {
    const life = lifeFrom(performance.now(), { readableAt: NEVER });
    branch.push(life);
    everMined.push(life);
    // A relayer may have heard of the highest block just before a reorg took it away.
    highest = Math.max(highest, head());
    const confirmed = branch[Math.min(head(), highest - confirmations)];
    confirmed.readableAt = Math.min(confirmed.readableAt, life.madeAt);
    await client.mine({ blocks: 1 });
  }

  async function minePending(): Promise<void> {
    await mine();
    wanted = Math.max(wanted, head() + confirmations);
  }

  let running = true;
  const miningForOthers = (async () => {
    for (; running; await sleep(TICK_MS)) {
      await inTurn(async () => {
        if ((await client.getTxpoolStatus()).pending > 0) await minePending();
        else if (head() < wanted) await mine();
      });
    }
  })();

  async function include(submissions: (() => Promise<Hash>)[]): Promise<Hash[]> {
    const hashes: Hash[] = [];
    for (const submit of submissions) hashes.push(await submit());
    do await minePending();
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
    everMined,
    lifeOf: (block: bigint): Life => branch[Number(block)],
    /** Mines the calls together, and gives the last one's hash and block. One that reverts is mined too. */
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
        return { hash: hashes[calls.length - 1], life: branch[head()] };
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
            wanted = Math.max(wanted, head() + 1);
            for (const life of branch.splice(Number(base) + 1)) life.orphanedAt = performance.now();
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
