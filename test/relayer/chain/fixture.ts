import assert from "node:assert/strict";
import { after, type TestContext } from "node:test";
import { sql } from "kysely";
import { pino } from "pino";
import { type Address, concat, createTestClient, type Hex, http, publicActions, toHex, walletActions } from "viem";
import { startAnvil } from "../../../devnet/anvil.ts";
import { startRpcProxy } from "../../../devnet/rpc/proxy.ts";
import { type ConnectionOptions, connectChain } from "../../../relayer/chain/connection.ts";
import { type ChainLog, Follower, type FollowerOptions } from "../../../relayer/chain/follower.ts";
import { ChainReader, type ReaderOptions } from "../../../relayer/chain/reader.ts";
import type { Db } from "../../../relayer/db/database.ts";
import { fenced } from "../../../relayer/db/fence.ts";
import { openDatabase } from "../../../relayer/db/open.ts";

export const CHAIN_ID = 31337;
const NEVER_MS = 3_600_000;

// Deploys: for (n = calldata[32:64]; n > 0; n--) log1("", calldata[0:32])
const EMITTER = "0x706020355b5f355f5fa160019003806003575f526011600ff3";

export const topic = (number: number) => toHex(number, { size: 32 });

/** One chain and one database for a whole file. Each test gets its own contract, proxy and cursor from `scene`. */
export async function startFixture(location = "memory") {
  const [anvil, database] = await Promise.all([startAnvil(CHAIN_ID, 0), openDatabase(location)]);
  after(() => Promise.all([anvil.stop(), database.close()]));
  const node = createTestClient({ mode: "anvil", transport: http(anvil.rpc), cacheTime: 0, pollingInterval: 10 })
    .extend(publicActions)
    .extend(walletActions);
  const [account] = (await node.getAddresses()) as [Address];
  const { db } = database;
  await sql`create table applied (position serial, address text, block int, log json)`.execute(db);

  async function send(data: Hex, to?: Address) {
    const hash = await node.sendTransaction({ account, chain: null, to, data, gas: 5_000_000n });
    return node.waitForTransactionReceipt({ hash, checkReplacement: false });
  }

  async function scene(t: TestContext) {
    const deployment = await send(EMITTER);
    const address = deployment.contractAddress as Address;
    const startBlock = Number(deployment.blockNumber) + 1;
    const proxy = await startRpcProxy(anvil.rpc);
    const logged: string[] = [];
    const log = pino({}, { write: (line) => void logged.push(line) });
    const rollbacks: number[] = [];
    const batches: ChainLog[][] = [];
    const stops: (() => Promise<void>)[] = [proxy.close];
    t.after(async () => {
      for (const stop of stops.toReversed()) await stop();
    });

    function connect(options: Partial<ConnectionOptions> = {}) {
      const connection = connectChain({
        chainId: CHAIN_ID,
        rpc: [proxy.http],
        pollIntervalMs: NEVER_MS,
        log,
        ...options,
      });
      stops.push(connection.close);
      return connection;
    }

    async function store(trx: Db, logs: ChainLog[]) {
      batches.push(logs);
      await sql`insert into applied (address, block, log)
        select log->>'address', (log->>'blockNumber')::int, log
        from json_array_elements(${JSON.stringify(logs)}::text::json) as log`.execute(trx);
    }

    function read(options: Partial<ReaderOptions> = {}) {
      const pace = { confirmations: 0, pollIntervalMs: NEVER_MS, socketPollIntervalMs: NEVER_MS };
      return new ChainReader({ ...pace, log, ...options, connection: options.connection ?? connect() });
    }

    function follow(options: Partial<FollowerOptions & ReaderOptions> = {}) {
      const follower = new Follower({
        db: fenced(db),
        reader: options.reader ?? read(options),
        name: address,
        addresses: [address],
        startBlock,
        log,
        apply: store,
        async rollback(trx, lastGoodBlock) {
          rollbacks.push(lastGoodBlock);
          await sql`delete from applied where address = ${address} and block > ${lastGoodBlock}`.execute(trx);
        },
        ...options,
      });
      stops.push(() => follower.stop());
      return follower;
    }

    async function stored() {
      const query = sql<{ log: ChainLog }>`select log from applied where address = ${address} order by position`;
      return (await query.execute(db)).rows.map((row) => row.log);
    }

    /** What the database holds is exactly what the chain holds, in the same order. */
    async function assertMatchesChain() {
      const logs = await node.getLogs({ address, fromBlock: BigInt(startBlock - 1) });
      const expected = logs.map((log) => ({
        chainId: CHAIN_ID,
        blockNumber: Number(log.blockNumber),
        blockHash: log.blockHash,
        timestamp: Number(log.blockTimestamp),
        transactionHash: log.transactionHash,
        logIndex: log.logIndex,
        address,
        topics: log.topics,
        data: log.data,
      }));
      assert.deepEqual(await stored(), expected);
    }

    /** Mines a block with `count` logs whose topic is `id`, and gives its number. */
    async function emit(id: number, count = 1) {
      return Number((await send(concat([topic(id), topic(count)]), address)).blockNumber);
    }

    const ids = async () => (await stored()).map((log) => Number(log.topics[0]));
    const observed = { logged, rollbacks, batches, ids, assertMatchesChain };
    return { address, startBlock, proxy, connect, read, follow, store, emit, ...observed };
  }

  return { node, rpc: anvil.rpc, db, scene };
}
