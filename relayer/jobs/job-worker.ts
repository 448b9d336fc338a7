import pLimit from "p-limit";
import { type Job as Claimed, fromKysely, type PgBoss } from "pg-boss";
import type { Logger } from "pino";
import type { Db } from "../db/database.ts";
import { replaceJobData } from "../db/queue-tables.ts";
import { type Loop, startLoop } from "../support/loop.ts";

export interface Job<Data> {
  /** The same for each try. */
  id: string;
  data: Data;
  /** Gives the job's place to the next one, for when all that is left is to wait. The job stays claimed. */
  stepAside(): void;
  /** Gives its place up while it waits for something, unless that is over at once. It goes on when it has one again. */
  waitAside(wait: Promise<void>): Promise<void>;
  /**
   * Runs `record` and marks the job done in one transaction, so its effects are stored exactly once.
   * Does nothing if the job has meanwhile been given to another worker.
   */
  finish(record: (trx: Db) => Promise<void>): Promise<void>;
  /** Like `finish`, but the job goes on, and would start from `rest` after a crash. */
  checkpoint(rest: Data, record: (trx: Db) => Promise<void>): Promise<void>;
}

export interface WorkOptions {
  /** How many jobs run at once, not counting those that have stepped aside. */
  concurrency: number;
  /** Whether a group's jobs should stay in the queue for now. It is asked about a group once one of them was fetched. */
  isPaused?(group: string): boolean;
}

interface WorkerOptions extends WorkOptions {
  boss: PgBoss;
  /** The connections to fetch on, if not those of `boss`. */
  fetching: ReturnType<typeof fromKysely> | undefined;
  db: Db;
  log: Logger;
  name: string;
  touchMs: number;
}

/** New jobs wake the worker. Delayed ones wake nobody. */
const POLL_MS = 1000;
const BRIEF_MS = 5;
const MAX_CLAIMED = 2048;
const GROUPS_PER_ROUND = 64;
const GROUPS_KNOWN = 10_000;

/** Fetches jobs itself, because pg-boss's workers can neither let groups take turns nor leave a job waiting. */
export function startWorker<Data>(options: WorkerOptions, handle: (job: Job<Data>) => Promise<void>): Loop {
  const { boss, fetching, db, log, name, concurrency, isPaused, touchMs } = options;
  const claimed = new Map<Claimed<Data>, Promise<void>>();
  const working = new Set<Claimed<Data>>();
  const served = new Set<string>();
  const known = new Set<string>();
  /** Jobs that waited aside come back together, and have places of their own. */
  const returners = pLimit(concurrency);
  let nextTurnAt = 0;
  /** The last round ended for want of a place, and not of jobs. */
  let full = false;

  async function fetchExcept(groups: Iterable<string>): Promise<Claimed<Data> | undefined> {
    const paused = isPaused ? [...known].filter(isPaused) : [];
    const [job] = await boss.fetch<Data>(name, { ignoreGroups: [...groups, ...paused], db: fetching });
    if (!job?.groupId) return job;
    served.add(job.groupId);
    if (known.size >= GROUPS_KNOWN) known.clear();
    if (isPaused) known.add(job.groupId);
    return job;
  }

  async function next(): Promise<Claimed<Data> | undefined> {
    const started = performance.now();
    if (served.size > 0 && served.size < GROUPS_PER_ROUND && started >= nextTurnAt) {
      const job = await fetchExcept(served);
      if (job) return job;
      // Finding no other group reads past every waiting job, so it gets at most a fifth of the time.
      nextTurnAt = started + Math.min(5 * (performance.now() - started), POLL_MS);
    }
    served.clear();
    return fetchExcept([]);
  }

  async function run(job: Claimed<Data>): Promise<void> {
    const { id, retryCount, data } = job;
    const ifClaimed = (claim: (trx: Db) => Promise<boolean>, record: (trx: Db) => Promise<void>): Promise<void> =>
      db.transaction().execute(async (trx) => {
        if (await claim(trx)) await record(trx);
      });
    const complete = async (trx: Db): Promise<boolean> =>
      (await boss.complete(name, { id, retryCount }, null, { db: fromKysely(trx) })).affected > 0;
    let leaveReturners = (): void => {};
    const stepAside = (): void => {
      leaveReturners();
      if (working.delete(job) && full) loop.wake();
    };
    try {
      await handle({
        id,
        data,
        stepAside,
        async waitAside(wait) {
          const timer = setTimeout(stepAside, BRIEF_MS);
          await wait.finally(() => clearTimeout(timer));
          if (working.has(job)) return;
          const [place, left] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
          leaveReturners = left.resolve;
          void returners(() => {
            place.resolve();
            return left.promise;
          });
          await place.promise;
        },
        finish: (record) => ifClaimed(complete, record),
        checkpoint: (rest, record) => ifClaimed((trx) => replaceJobData(trx, { name, id, retryCount }, rest), record),
      });
    } catch (err) {
      log.warn({ err, queue: name }, "A job failed and will be tried again");
      // If this fails too, the job comes back when its heartbeat is missed.
      await boss.fail(name, { id, retryCount }).catch(() => {});
    }
    stepAside();
  }

  const loop = startLoop({ log, name: `fetch a job from ${name}` }, async (stopping) => {
    while (!stopping.aborted) {
      full = working.size >= concurrency || claimed.size >= MAX_CLAIMED;
      if (full) break;
      const job = await next();
      if (!job) break;
      working.add(job);
      const ended = (): void => {
        claimed.delete(job);
        if (full) loop.wake();
      };
      claimed.set(job, run(job).then(ended));
    }
    return POLL_MS;
  });

  const heartbeat = startLoop({ log, name: `keep the jobs of ${name}` }, async () => {
    const jobs = [...claimed.keys()].map(({ id, retryCount }) => ({ id, retryCount }));
    if (jobs.length > 0) await boss.touch(name, jobs);
    return touchMs;
  });

  return {
    wake: loop.wake,
    async stop() {
      await loop.stop();
      await Promise.all(claimed.values());
      await heartbeat.stop();
    },
  };
}
