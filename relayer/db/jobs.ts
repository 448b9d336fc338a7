import { sql } from "kysely";
import { fromKysely, fromPglite, type JobInsert, PgBoss } from "pg-boss";
import type { Logger } from "pino";
import type { Database, Db } from "./database.ts";

export interface Job<Data> {
  data: Data;
  /**
   * Runs `record` and marks the job done in one transaction, so its effects are stored exactly once.
   * Does nothing if the job has meanwhile been given to another worker.
   */
  finish(record: (trx: Db) => Promise<void>): Promise<void>;
}

export interface Queue<Data extends object> {
  /** Adds jobs as part of a transaction. A higher priority runs first. */
  add(trx: Db, jobs: { data: Data; delaySeconds?: number; priority?: number }[]): Promise<void>;
  /** Handles jobs, `concurrency` at a time. One that throws is tried again. */
  work(concurrency: number, handle: (job: Job<Data>) => Promise<void>): Promise<void>;
}

export interface Jobs {
  queue<Data extends object>(name: string): Promise<Queue<Data>>;
  /** Lets running jobs end, and takes no more. */
  stop(): Promise<void>;
}

const QUEUE_OPTIONS = {
  notify: true,
  // A job fails only when the database does or its process dies. Neither is a reason to give it up.
  retryLimit: 10_000,
  retryDelay: 1,
  retryBackoff: true,
  retryDelayMax: 60,
  heartbeatSeconds: 10,
  retentionSeconds: 400 * 86_400,
  deleteAfterSeconds: 3600,
};

/** Starts pg-boss on the relayer's own database. */
export async function startJobs({ db, store }: Database, log: Logger): Promise<Jobs> {
  const boss = new PgBoss({
    ...(store.kind === "embedded"
      ? { db: fromPglite(store.pglite), backend: "pglite" }
      : { connectionString: store.url, superviseIntervalSeconds: 5, monitorIntervalSeconds: 5 }),
    useListenNotify: true,
    schedule: false,
  });
  boss.on("error", (err) => log.error({ err }, "The job queue failed"));
  await boss.start();
  // The embedded store has one process, so a job that is still marked active died with the last one.
  if (store.kind === "embedded") await sql`update pgboss.job set state = 'created' where state = 'active'`.execute(db);

  return {
    async queue<Data extends object>(name: string): Promise<Queue<Data>> {
      await boss.createQueue(name, QUEUE_OPTIONS);
      // Loads pg-boss's cache of the queue. Doing that later, inside a transaction, would deadlock the embedded store.
      await boss.findJobs(name, { limit: 1 });
      return {
        async add(trx, jobs) {
          const inserts = jobs.map(
            ({ data, delaySeconds, priority }): JobInsert => ({ data, priority, startAfter: delaySeconds }),
          );
          if (inserts.length > 0) await boss.insert(name, inserts, { db: fromKysely(trx) });
        },
        async work(concurrency, handle) {
          for (let index = 0; index < concurrency; index++) await startWorker({ boss, db, log, name, index }, handle);
        },
      };
    },
    stop: () => boss.stop({ graceful: true, timeout: 15_000 }),
  };
}

async function startWorker<Data>(
  { boss, db, log, name, index }: { boss: PgBoss; db: Db; log: Logger; name: string; index: number },
  handle: (job: Job<Data>) => Promise<void>,
): Promise<void> {
  // New jobs wake every worker. Delayed ones wake nobody, so the first worker looks for them each second.
  const seconds = index === 0 ? 1 : 5;
  const options = { pollingIntervalSeconds: seconds, notifyPollingIntervalSeconds: seconds };

  const worker: string = await boss.work<Data>(name, options, async (jobs) => {
    for (const { id, retryCount, data } of jobs) {
      const finish: Job<Data>["finish"] = (record) =>
        db.transaction().execute(async (trx) => {
          const { affected } = await boss.complete(name, { id, retryCount }, null, { db: fromKysely(trx) });
          if (affected > 0) await record(trx);
        });
      try {
        await handle({ data, finish });
      } catch (err) {
        log.warn({ err, queue: name }, "A job failed and will be tried again");
        throw err;
      } finally {
        // Otherwise it would sleep for its polling interval, however many jobs wait.
        boss.notifyWorker(worker);
      }
    }
  });
}
