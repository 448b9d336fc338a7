import { type Address, concat, encodeEventTopics, encodeFunctionData, type Hex, numberToHex, stringToHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { createChannel } from "../../devnet/channel.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { startDeployedChains } from "../../devnet/recording.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { write } from "../../devnet/transactions.ts";
import { ALARM, WATCHED } from "./triggers.ts";

export const SOURCES = ["contract", "trigger"] as const;
export type Source = (typeof SOURCES)[number];

/** Those of Ethereum, Base and Arbitrum. */
const BLOCK_MS = [12_000, 2000, 250] as const;
/** log3("", calldata[0:32], calldata[32:64], calldata[64:96]) */
const EMITTER = "0x6040356020355f355f5fa3";
const UNRELATED = numberToHex(0xb0b000, { size: 20 });

export const CHANNEL = roles.demoChannel;
export const SUBSCRIBER = roles.demoSubscriber;

interface Transaction {
  to: Address;
  data: Hex;
}

export interface RunningChain {
  chain: DeployedChain;
  blockMs: number;
  /** When each block was mined, by number, on the clock of `performance.now()`. */
  minedAt: Map<number, number>;
  /** Mines the next block now, with an alert whose title is `id`, and gives its number. */
  alert(source: Source, id: number): Promise<number>;
  stop(): Promise<void>;
}

function alarm(to: Address, id: number): Transaction {
  const topics = encodeEventTopics({ abi: [ALARM], args: { account: SUBSCRIBER.address, id: BigInt(id) } });
  return { to, data: concat(topics as Hex[]) };
}

function notification({ comm }: DeployedChain, id: number): Transaction {
  const args = [CHANNEL.address, SUBSCRIBER.address, stringToHex(`0+3+${id}+Your loan is at risk`)] as const;
  return { to: comm.address, data: encodeFunctionData({ abi: comm.abi, functionName: "sendNotification", args }) };
}

/** Mines a block every `blockMs`. Each has the watched event, from a contract that nobody watches. */
async function keepMining(chain: DeployedChain, blockMs: number): Promise<RunningChain> {
  const { client, inTurn } = chain;
  for (const address of [...WATCHED, UNRELATED]) await client.setCode({ address, bytecode: EMITTER });
  await client.setAutomine(false);
  const minedAt = new Map<number, number>();
  let head = Number(await client.getBlockNumber());
  let timer: NodeJS.Timeout;

  function mine(transactions: Transaction[] = [], due = performance.now()): Promise<number> {
    clearTimeout(timer);
    timer = setTimeout(mine, Math.max(0, due + blockMs - performance.now()), [], due + blockMs);
    return inTurn(async () => {
      for (const transaction of [alarm(UNRELATED, head), ...transactions]) {
        const params: [object] = [{ ...transaction, from: CHANNEL.address, gas: numberToHex(200_000) }];
        await client.request<{ Method: string; Parameters: [object]; ReturnType: Hex }>({
          method: "eth_sendTransaction",
          params,
        });
      }
      minedAt.set(++head, performance.now());
      await client.mine({ blocks: 1 });
      return head;
    });
  }
  await mine();

  return {
    chain,
    blockMs,
    minedAt,
    alert: (source, id) =>
      mine([source === "contract" ? notification(chain, id) : alarm(WATCHED[id % WATCHED.length] as Address, id)]),
    async stop() {
      clearTimeout(timer);
      await inTurn(async () => {});
    },
  };
}

/** Starts three chains that never rest, with the contracts, one channel and one subscriber. */
export function startRunningChains(): Promise<{ chains: RunningChain[]; stop(): Promise<void> }> {
  return startTogether(async (keep) => {
    const deployed = keep(await startDeployedChains(0)).chains;
    const [hub] = deployed;
    await createChannel(hub, CHANNEL, { name: "Lending" });
    await write(hub, SUBSCRIBER, hub.comm, "subscribe", [CHANNEL.address]);
    const chains = [];
    for (const index of [0, 1, 2] as const) chains.push(keep(await keepMining(deployed[index], BLOCK_MS[index])));
    return { chains };
  });
}
