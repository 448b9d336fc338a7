import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Config } from "../../config/config.ts";
import type { Db } from "../../db/database.ts";
import type { FencedDb } from "../../db/fence.ts";
import { isDevice, serviceNameOf } from "../../destinations/devices.ts";
import { backoffMs } from "../../support/backoff.ts";
import { batched } from "../../support/batched.ts";
import { type Loop, startLoop } from "../../support/loop.ts";
import type { Metrics } from "../../support/metrics.ts";
import type { Message } from "../../transports/message.ts";
import type { AddressedTransport } from "../../transports/transport.ts";
import type { PushQueue } from "../queue.ts";
import { type Answer, endMessages, recordAnswers } from "./endings.ts";
import { Pace, type Paced, type Ticket } from "./pace.ts";
import { prepare } from "./preparing.ts";
import { type Addressee, dueMessages, triedMessages, type Waiting } from "./waiting.ts";

export type PacedTransport = Pick<AddressedTransport, "send" | "takesBack" | "rate" | "rateOf" | "retrySeconds">;

export interface SenderParts {
  db: Db;
  config: Config;
  queue: PushQueue;
  inboxUrl: string;
  metrics: Metrics;
  log: Logger;
}

/** New messages wake a sender. Those that become due wake nobody. */
const POLL_MS = 1000;
const AT_ONCE = 32;
/** No address has a rate over a longer time. */
const RECALL_SECONDS = 60;
const SHUTDOWN_GRACE_MS = 5000;
const COMPLAIN_EVERY_MS = 60_000;

/**
 * Sends one transport's messages. One process at a time does, so the rates that it keeps in memory hold for all.
 * A message stays in the queue until its answer is stored, so a crash repeats those that were in flight, and no other.
 */
export class Sender {
  readonly #parts: SenderParts;
  readonly #leader: FencedDb;
  readonly #name: string;
  readonly #transport: PacedTransport;
  readonly #pace: Pace;
  readonly #loop: Loop;
  readonly #inFlight = new Set<Promise<void>>();
  readonly #record: (answer: Answer) => Promise<undefined>;
  /** The channels that have had a turn, the latest last. */
  readonly #turns = new Set<string>();
  #recalled = false;
  #stopped = false;
  #complainAt = 0;

  constructor(parts: SenderParts, leader: FencedDb, name: string, transport: PacedTransport) {
    [this.#parts, this.#leader, this.#name, this.#transport] = [parts, leader, name, transport];
    this.#pace = new Pace(transport.rate);
    // Not fenced: that a message has left is worth storing even after another process has taken over.
    this.#record = batched(async (answers: Answer[]) => {
      const rules = { queue: parts.queue, retrySeconds: transport.retrySeconds };
      await parts.db.transaction().execute((trx) => recordAnswers(trx, rules, answers));
      return answers.map(() => undefined);
    });
    this.#loop = startLoop({ log: parts.log, name: `send by ${name}` }, () => this.#round());
  }

  wake(): void {
    this.#loop.wake();
  }

  async stop(): Promise<void> {
    await this.#loop.stop();
    await Promise.race([Promise.all(this.#inFlight), sleep(SHUTDOWN_GRACE_MS, undefined, { ref: false })]);
    this.#stopped = true;
  }

  async #round(): Promise<number> {
    if (!this.#recalled) await this.#recall();
    const limit = Math.min(this.#pace.room, AT_ONCE);
    const blocked = this.#pace.blocked();
    const due = limit > 0 ? await dueMessages(this.#parts.db, this.#name, blocked, limit) : [];
    if (due.length === 0) return Math.min(blocked.until - Date.now(), POLL_MS);

    const orphans = due.filter(({ destination }) => !destination).map((message) => ({ message }));
    if (orphans.length > 0) await this.#leader.write((trx) => endMessages(trx, this.#parts.queue, orphans));
    const tickets = this.#admit(due, limit);
    try {
      const preparer = { ...this.#parts, takesBack: this.#transport.takesBack };
      for (const [lane, turn] of Map.groupBy([...tickets.keys()], laneOf)) {
        const behind = due.filter((message) => laneOf(message) === lane && !tickets.has(message));
        for (const [message, outgoing] of await this.#leader.write((trx) => prepare(trx, preparer, { turn, behind }))) {
          const sending = this.#send(message, outgoing, tickets.get(message) as Ticket);
          tickets.delete(message);
          this.#inFlight.add(sending);
          void sending.then(() => this.#inFlight.delete(sending));
        }
      }
    } finally {
      for (const ticket of tickets.values()) ticket.cancel();
    }
    return 0;
  }

  /** Chooses by priority, and within one lets channels take turns. */
  #admit(due: Waiting[], limit: number): Map<Waiting, Ticket> {
    const tickets = new Map<Waiting, Ticket>();
    for (const level of Map.groupBy(due, ({ priority }) => priority).values()) {
      const lanes = Map.groupBy(level, ({ turn }) => turn);
      const hasMore = [...lanes.values()].some(({ length }) => length === limit);
      const turns = new Set([...[...lanes.keys()].filter((turn) => !this.#turns.has(turn)), ...this.#turns]);
      // A set's loop also visits what is added meanwhile, so this goes round until the lanes are empty.
      for (const turn of turns) {
        const message = lanes.get(turn)?.shift();
        if (!message || tickets.size === limit) continue;
        toBack(turns, turn);
        const ticket = message.destination && this.#pace.admit(this.#pacedOf(message.destination));
        if (!ticket) continue;
        tickets.set(message, ticket);
        toBack(this.#turns, turn);
      }
      // What was not read of this priority comes before the next.
      if (hasMore) break;
    }
    return tickets;
  }

  async #send(message: Waiting, outgoing: Message, ticket: Ticket): Promise<void> {
    const { metrics, log } = this.#parts;
    const destination = message.destination as Addressee;
    const result = await this.#transport.send(isDevice(destination) ? destination : destination.target, outgoing);
    ticket.answered(result);
    const answer = { message, result, at: Date.now() };

    const service = serviceNameOf(destination);
    metrics.pushes.inc({ service, outcome: result.outcome });
    if (result.outcome === "misconfigured" && answer.at >= this.#complainAt) {
      this.#complainAt = answer.at + COMPLAIN_EVERY_MS;
      log.error({ service, reason: result.reason }, "A transport's settings are wrong. Its messages wait");
    } else if ("reason" in result) log.debug({ service, kind: message.kind, ...result }, "A message failed");

    // Giving up would send it again, so a database that is away is waited for.
    for (let failures = 1; !this.#stopped; failures++) {
      try {
        await this.#record(answer);
        break;
      } catch (err) {
        log.warn({ err, service }, "Could not store what became of a message; trying again");
        await sleep(backoffMs(failures));
      }
    }
    ticket.release();
    this.wake();
  }

  async #recall(): Promise<void> {
    const since = Date.now() - 1000 * Math.max(this.#transport.rate.seconds, RECALL_SECONDS);
    for (const { destination, tried_ms } of await triedMessages(this.#parts.db, this.#name, since)) {
      if (destination && tried_ms) this.#pace.recall(this.#pacedOf(destination), tried_ms);
    }
    this.#recalled = true;
  }

  #pacedOf({ id, endpoint, service, target }: Addressee): Paced {
    return { id, address: endpoint, service, rate: this.#transport.rateOf(target) };
  }
}

function laneOf({ kind, turn }: Waiting): string {
  return `${kind} ${turn}`;
}

function toBack(turns: Set<string>, turn: string): void {
  turns.delete(turn);
  turns.add(turn);
}
