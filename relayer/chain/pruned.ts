import { type ChainLog, type Header, parseHeader, parseLogs } from "./blocks.ts";
import { headerCall, headerFrom, logsCall } from "./calls.ts";
import { InconsistentAnswer } from "./errors.ts";
import type { Provider } from "./provider.ts";
import { Throttled } from "./refusals.ts";

// A node that is pruned of receipts answers `[]` and no error. Its headers stay, and their blooms give it away.

/** A node prunes as it goes, so what it had a while ago proves nothing. */
const PROOF_LASTS_MS = 600_000;
/** A node may have the newest headers before it has their logs. */
const NEWEST_BLOCKS = 2;

/** Throws if a provider has dropped the logs of a range that it has just been asked for. */
export async function assertNotPruned(
  provider: Provider,
  { first, last, logs, head }: { first: Header; last: Header; logs: ChainLog[]; head: number },
): Promise<void> {
  const known = provider.hasLogs;
  const recent = known !== undefined && performance.now() - known.at < PROOF_LASTS_MS;
  if (recent && known.from <= first.number) return;

  // Pruning takes the oldest blocks, so only those before the first log are in doubt.
  const firstLog = logs[0]?.blockNumber ?? Number.POSITIVE_INFINITY;
  const through = Math.min(last.number, firstLog - 1, head - NEWEST_BLOCKS);
  let witness = [first, last].find((header) => header.number <= through && showsLogs(header));
  // A chain of empty blocks is searched only once.
  const searched = recent && !Number.isFinite(known.from);
  for (let step = 1; !searched && witness !== first && first.number + step <= through; step *= 2) {
    const header = await headerFrom(provider, first.number + step);
    if (!showsLogs(header)) continue;
    witness = header;
    break;
  }

  if (witness && (await allLogsOf(provider, witness.number))?.length === 0) {
    throw new Error(
      `The node looks pruned: it has no logs for block ${witness.number}, whose header shows some. ` +
        "Use a node that keeps old receipts.",
    );
  }
  provider.hasLogs = { from: witness?.number ?? firstLog, at: performance.now() };
}

/** Every log of a block, whatever its contract. Nothing if the provider serves no query without an address. */
export async function allLogsOf(provider: Provider, block: number, chainId = 0): Promise<ChainLog[] | undefined> {
  try {
    const [header, logs] = await provider.ask([headerCall(block), logsCall({}, block, block)]);
    parseHeader(header, block);
    return parseLogs(logs, chainId);
  } catch (error) {
    if (error instanceof Throttled || error instanceof InconsistentAnswer) throw error;
    // It may refuse with any HTTP status. If the node is down, this throws too.
    await headerFrom(provider, block);
    return undefined;
  }
}

/** Some chains fill the bloom whatever the block holds. */
function showsLogs({ logsBloom, empty }: Header): boolean {
  return !empty && /[^0]/.test(logsBloom?.slice(2) ?? "") && /[^f]/i.test(logsBloom?.slice(2) ?? "");
}
