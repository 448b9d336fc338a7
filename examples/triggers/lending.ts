import { onEvent, onPoll, type Trigger, type TriggerNotification } from "belfry/triggers";
import {
  type Address,
  BaseError,
  erc20Abi,
  formatEther,
  formatUnits,
  getAbiItem,
  type PublicClient,
  parseAbi,
} from "viem";

// The events and the view are those of Aave's V3 pool.
const poolAbi = parseAbi([
  "event Borrow(address indexed reserve, address user, address indexed onBehalfOf, uint256 amount, uint8 interestRateMode, uint256 borrowRate, uint16 indexed referralCode)",
  "event LiquidationCall(address indexed collateralAsset, address indexed debtAsset, address indexed user, uint256 debtToCover, uint256 liquidatedCollateralAmount, address liquidator, bool receiveAToken)",
  "function getUserAccountData(address user) view returns (uint256 collateral, uint256 debt, uint256 available, uint256 threshold, uint256 ltv, uint256 healthFactor)",
]);

const BLOCKS_PER_REQUEST = 2000;
/** A multicall that needs no contract on the chain returns at most 24 kB, and each borrower takes 320 bytes. */
const BORROWERS_PER_CALL = 64;
const CALLS_AT_ONCE = 8;
/** A run has 30 seconds. What it has not begun by these times is left to the next run. */
const LOGS_UNTIL_MS = 5000;
const READS_UNTIL_MS = 18_000;

interface Pool {
  channel: string;
  chainId: number;
  pool: Address;
}

/** Tells a borrower at once that they were liquidated. */
export function liquidations({ channel, chainId, pool }: Pool): Trigger {
  // In a crash liquidations come by the thousand, and all name the same few tokens.
  const tokens = new Map<Address, [symbol: string, decimals: number] | undefined>();
  return onEvent({
    name: "liquidations",
    channel,
    chainId,
    address: pool,
    event: getAbiItem({ abi: poolAbi, name: "LiquidationCall" }),
    async run({ args }, { read }) {
      const token = { address: args.collateralAsset, abi: erc20Abi };
      // Some tokens have no such symbol, MKR among them. The alert matters more than the amount.
      const known =
        tokens.get(token.address) ??
        (await Promise.all([
          read({ ...token, functionName: "symbol" }),
          read({ ...token, functionName: "decimals" }),
        ]).catch(() => undefined));
      tokens.set(token.address, known);
      const taken = known
        ? `${formatUnits(args.liquidatedCollateralAmount, known[1])} ${known[0]}`
        : "Some of your collateral";
      return { to: args.user, title: "Your loan was liquidated", body: `${taken} was taken.`, urgency: "high" };
    },
  });
}

/** The borrowers from a block on, as far as the time allows. An error ends the search, and loses nothing. */
async function findBorrowers(
  node: PublicClient,
  address: Address,
  { cursor, until, range }: { cursor: number; until: number; range: { blocks: number } },
): Promise<{ found: Address[]; cursor: number; error?: Error }> {
  const event = getAbiItem({ abi: poolAbi, name: "Borrow" });
  const head = Number(await node.getBlockNumber());
  const found: Address[] = [];
  let from = Math.min(cursor, head);
  do {
    const to = Math.min(from + range.blocks - 1, head);
    try {
      const logs = await node.getLogs({ address, event, fromBlock: BigInt(from), toBlock: BigInt(to), strict: true });
      for (const { args } of logs) found.push(args.onBehalfOf);
      [cursor, from] = [to, to + 1];
      range.blocks = Math.min(Math.ceil(range.blocks * 1.25), BLOCKS_PER_REQUEST);
    } catch (error) {
      if (to === from) return { found, cursor, error: error as Error };
      // Each provider has its own limits on blocks and on logs.
      range.blocks = Math.ceil((to - from) / 2);
    }
  } while (from <= head && Date.now() < until);
  return { found, cursor };
}

/** Each borrower's health factor, or why it could not be read. */
async function readHealth(node: PublicClient, address: Address, borrowers: Address[]): Promise<(number | Error)[]> {
  const results = await node.multicall({
    contracts: borrowers.map(
      (user) => ({ address, abi: poolAbi, functionName: "getUserAccountData", args: [user] }) as const,
    ),
    deployless: true,
    batchSize: 0,
  });
  // When the call fails as a whole, all have the same error. The node may allow less gas than these borrowers take.
  const [first, second] = results;
  if (first?.error && first.error === second?.error && /gas|revert/i.test(causeOf(first.error))) {
    const half = Math.ceil(borrowers.length / 2);
    const early = await readHealth(node, address, borrowers.slice(0, half));
    return [...early, ...(await readHealth(node, address, borrowers.slice(half)))];
  }
  return results.map((read) => (read.status === "success" ? Number(formatEther(read.result[5])) : read.error));
}

/** Warns a borrower once when their health factor falls below 1.2. It learns of borrowers from `fromBlock` on. */
export function healthWarnings(options: Pool & { fromBlock: number; intervalMs?: number }): Trigger {
  const { channel, chainId, pool, fromBlock, intervalMs = 30_000 } = options;
  const range = { blocks: BLOCKS_PER_REQUEST };
  return onPoll<number, Address[]>({
    name: "health-warnings",
    channel,
    intervalMs,
    async run({ cursor = fromBlock, state: known = [], client, crossed, signal }) {
      const [node, began] = [client(chainId), Date.now()];
      const search = await findBorrowers(node, pool, { cursor, range, until: began + LOGS_UNTIL_MS });
      const waiting = [...new Set([...known, ...search.found])];
      if (search.error && waiting.length === 0) throw search.error;
      if (search.error) console.warn(`New borrowers could not be found. ${causeOf(search.error)}`);

      const [read, errors]: [Address[], Error[]] = [[], []];
      const notifications: TriggerNotification[] = [];
      const readPages = async (): Promise<void> => {
        while (waiting.length > 0 && Date.now() < began + READS_UNTIL_MS && !signal.aborted) {
          const page = waiting.splice(0, BORROWERS_PER_CALL);
          read.push(...page);
          for (const [index, health] of (await readHealth(node, pool, page)).entries()) {
            const to = page[index] as Address;
            if (typeof health !== "number") errors.push(health);
            else if (crossed(to, health, { below: 1.2, recover: 1.3 })) notifications.push(warning(to, health));
          }
        }
      };
      await Promise.all(Array.from({ length: CALLS_AT_ONCE }, readPages));

      const [error] = errors;
      if (error && errors.length === read.length) throw error;
      if (error) console.warn(`${errors.length} of ${read.length} borrowers could not be read. ${causeOf(error)}`);
      // Those that there was no time for come first in the next run.
      return { notifications, cursor: search.cursor, state: [...waiting, ...read] };
    },
  });
}

function warning(to: Address, health: number): TriggerNotification {
  const body = `Its health factor is ${health.toFixed(2)}. Below 1 it can be liquidated.`;
  return { to, title: "Your loan is at risk", body, urgency: "high" };
}

/** viem's whole message has the request in it. */
function causeOf(error: Error): string {
  return error instanceof BaseError ? error.details || error.shortMessage : error.message;
}
