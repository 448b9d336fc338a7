import { type Ask, headOf, numberOf, readsBlock, refusal, resolveBlock, STATE_BLOCK_PARAM } from "./calls.ts";
import type { Provider } from "./profiles.ts";

/** A node that has thrown away its older receipts, states or blocks. */
export function pruned(ask: Ask, { receiptsKept, statesKept, blocksKept }: Provider): Ask {
  const lastGone = async (kept: number) => (await headOf(ask)) - kept;

  return async (call) => {
    const blockParam = STATE_BLOCK_PARAM[call.method];
    if (statesKept !== undefined && blockParam !== undefined) {
      const gone = await lastGone(statesKept);
      const block = await resolveBlock(ask, call.params?.[blockParam]);
      if (block <= gone) return refusal(-32000, `missing trie node: the state of block ${block} is not available`);
    }

    const readsReceipts = /^eth_get(Logs|TransactionReceipt|BlockReceipts)$/.test(call.method);
    const kept = readsBlock(call) ? blocksKept : readsReceipts ? receiptsKept : undefined;
    if (kept === undefined) return ask(call);

    const gone = await lastGone(kept);
    const answer = await ask(call);
    if (Array.isArray(answer.result)) return { result: answer.result.filter((item) => numberOf(item) > gone) };
    return numberOf(answer.result) <= gone ? { result: null } : answer;
  };
}
