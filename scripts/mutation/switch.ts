// The tests' side of Switch.sol: keeps the switch of every network where it should be, through snapshots and fixtures.
import type { NetworkHooks } from "hardhat/types/hooks";
import { pad, toHex } from "viem";

const SWITCH = pad("0x5717c4", { size: 20 });
export const RECORDING = 1e9;
export const OFF = 0;

const RUNS_CODE = /^eth_(call|estimateGas|sendTransaction|sendRawTransaction)$/;
/** The copy is not optimised, and is several times the size of the real contracts. */
export const CREATION_GAS = 200_000_000;

let wanted = OFF;
const applied = new WeakMap<object, number>();

/** Runs `work` with a mutant on, or with {@link RECORDING} or {@link OFF}. */
export async function withSwitch<Result>(state: number, work: () => Promise<Result>): Promise<Result> {
  const before = wanted;
  wanted = state;
  try {
    return await work();
  } finally {
    wanted = before;
  }
}

export const hooks: Partial<NetworkHooks> = {
  // A fixture outlives the mutant under which it was first asked for.
  async newConnection(context, next) {
    const connection = await next(context);
    const { networkHelpers } = connection;
    const load = networkHelpers.loadFixture.bind(networkHelpers);
    networkHelpers.loadFixture = (fixture) => withSwitch(OFF, () => load(fixture));
    return connection;
  },

  async onRequest(context, connection, request, next) {
    if (request.method === "evm_revert") applied.delete(connection);
    if (!RUNS_CODE.test(request.method)) return next(context, connection, request);

    if (applied.get(connection) !== wanted) {
      await next(context, connection, { ...request, method: "hardhat_setBalance", params: [SWITCH, toHex(wanted)] });
      applied.set(connection, wanted);
    }
    const [transaction] = request.params as [{ to?: string }];
    const creates = request.method === "eth_sendTransaction" && !transaction.to;
    const params = creates ? [{ ...transaction, gas: toHex(CREATION_GAS) }] : request.params;
    return next(context, connection, { ...request, params });
  },
};
