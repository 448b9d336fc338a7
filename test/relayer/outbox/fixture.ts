import type { TestContext } from "node:test";
import { pino } from "pino";
import { type Address, type Hex, parseEther, parseGwei } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { connectChain } from "../../../relayer/chain/connection.ts";
import { fenced } from "../../../relayer/db/fence.ts";
import { enqueueTransaction, findTransactions, type NewTransaction } from "../../../relayer/outbox/outbox.ts";
import { Transactor, type TransactorOptions } from "../../../relayer/outbox/transactor.ts";
import { eventually } from "../../support/wait.ts";
import { CHAIN_ID, startFixture } from "../chain/fixture.ts";

export const NEVER_MS = 3_600_000;
export const MAX_COST = parseEther("0.01");

export const soon = <Result>(check: () => Result | false | Promise<Result | false>) =>
  eventually(check, { timeoutMs: 30_000, intervalMs: 10 });

const newAccount = () => privateKeyToAccount(generatePrivateKey());

/** One chain and one database for a whole file. Each test gets its own key, payee and proxy from `scene`. */
export async function startOutboxFixture(location?: string) {
  const { node, rpc, db } = await startFixture(location);
  const mine = (blocks = 1) => node.mine({ blocks });

  async function setBaseFee(gwei: string) {
    await node.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei(gwei) });
    await mine();
  }

  async function contract(bytecode: Hex): Promise<Address> {
    const { address } = newAccount();
    await node.setCode({ address, bytecode });
    return address;
  }

  async function scene(t: TestContext, { automine = true } = {}) {
    const account = newAccount();
    const { address } = account;
    const payee = newAccount().address;
    const purpose = t.name;
    await node.setAutomine(automine);
    await node.setBalance({ address, value: parseEther("1") });
    await setBaseFee("1");

    const proxy = await startRpcProxy(rpc);
    const logged: string[] = [];
    const log = pino({}, { write: (line) => void logged.push(line) });
    const connection = connectChain({ chainId: CHAIN_ID, rpc: [proxy.http], pollIntervalMs: NEVER_MS, log });
    const transactors: Transactor[] = [];
    t.after(async () => {
      await Promise.all(transactors.map((transactor) => transactor.stop()));
      await connection.close();
      await proxy.close();
    });

    function start(options: Partial<TransactorOptions> = {}) {
      const pace = { confirmations: 0, pollIntervalMs: 10, stuckAfterMs: NEVER_MS };
      const { client } = connection;
      const transactor = new Transactor({
        db: fenced(db),
        client,
        chainId: CHAIN_ID,
        account,
        lowBalance: 0n,
        log,
        ...pace,
        ...options,
      });
      transactors.push(transactor);
      transactor.start();
      return transactor;
    }

    /** Pays the payee 1 wei, so that its balance counts what was mined. */
    function enqueue(changes: Partial<NewTransaction> = {}, trx = db) {
      const payment = { from: address, to: payee, data: "0x", value: 1n, gas: 100_000n } as const;
      return enqueueTransaction(trx, { chainId: CHAIN_ID, ...payment, purpose, maxCost: MAX_COST, ...changes });
    }

    const state = async (id: string) => (await findTransactions(db, [id])).get(id);
    const reaches = (id: string, status: string) =>
      soon(async () => {
        const found = await state(id);
        return found?.status === status && found;
      });

    const callsOf = (method: string) => proxy.calls.filter((call) => call.method === method);

    /** Lets a busy transactor make at least one whole round, to show that it leaves something alone. */
    async function rounds() {
      const begun = () => callsOf("eth_getBlockByNumber").filter(({ params }) => params?.[0] === "latest").length;
      const before = begun();
      await soon(() => begun() >= before + 3);
    }

    const nonce = (blockTag: "latest" | "pending" = "latest") => node.getTransactionCount({ address, blockTag });
    const pooled = (count: number) => soon(async () => (await nonce("pending")) === count);
    const paid = async () => Number(await node.getBalance({ address: payee }));
    const lines = (text: string) => logged.filter((line) => line.includes(text)).length;

    /** Uses the key behind the transactor's back, outbidding it. */
    function sendFromOutside(nonce: number) {
      const fees = { maxFeePerGas: parseGwei("500"), maxPriorityFeePerGas: parseGwei("500") };
      return node.sendTransaction({ account, chain: null, to: address, nonce, gas: 21_000n, ...fees });
    }

    const observed = { state, reaches, callsOf, rounds, nonce, pooled, paid, lines };
    return { address, purpose, proxy, start, enqueue, sendFromOutside, ...observed };
  }

  return { node, db, mine, setBaseFee, contract, scene };
}
