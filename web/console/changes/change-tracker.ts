import { signal } from "@preact/signals";
import type { Hash } from "viem";
import type { ChannelAction } from "../../../sdk/channel-quote.ts";
import { hasCode } from "../../../sdk/error.ts";
import type { Client, CrossChainRequest, Progress } from "../../../sdk/index.ts";
import { poll } from "../../../sdk/poll.ts";
import type { TransactionOptions } from "../../../sdk/transact.ts";
import { chainOf, type Session, useSession } from "../../session/session.ts";

/** A change to the account's own channel, from the click until its outcome is dismissed. */
export interface Change {
  action: ChannelAction;
  chainId: number;
  progress?: Progress;
  /** Of the change itself, and never of the approval before it. */
  transactionHash?: Hash;
  request?: CrossChainRequest;
  outcome?: "done" | "failed";
  /** Why it can no longer be followed. */
  error?: unknown;
}

function outcomeOf({ status }: CrossChainRequest): Change["outcome"] {
  if (status === "done") return "done";
  return status === "failed" || status === "refunded" ? "failed" : undefined;
}

/** Runs one change at a time. One that crosses the bridge is stored, so that a later visit picks it up again. */
class ChangeTracker {
  readonly change = signal<Change | undefined>(undefined);
  readonly #key: string;
  readonly #client: Client;
  readonly #relayer: Session["relayer"];
  #following = new AbortController();

  constructor({ address, client, relayer }: Session) {
    this.#key = `belfry:change:${relayer.chains[0]?.comm}:${address}`;
    this.#client = client;
    this.#relayer = relayer;
    const stored: Change | null = JSON.parse(localStorage.getItem(this.#key) ?? "null");
    if (!stored?.transactionHash) return;
    this.change.value = stored;
    void this.#follow(stored.transactionHash);
  }

  get busy(): boolean {
    return this.change.value !== undefined && !this.change.value.outcome;
  }

  /** Rejects if the change came to nothing before it reached a chain. Later failures are its `outcome`. */
  async run(
    action: ChannelAction,
    chainId: number,
    perform: (options: TransactionOptions) => Promise<unknown>,
  ): Promise<void> {
    if (this.busy) return;
    this.dismiss();
    const { signal } = this.#following;
    this.change.value = { action, chainId };
    try {
      await perform({ chainId, signal, onProgress: (progress) => signal.aborted || this.#advance(progress) });
      if (!signal.aborted) this.#update({ outcome: "done" });
    } catch (error) {
      if (signal.aborted) return;
      if (!this.#crossing() || hasCode(error, "transaction-failed")) {
        this.dismiss();
        throw error;
      }
    }
    const hash = this.#crossing();
    if (hash && !signal.aborted) void this.#follow(hash);
  }

  dismiss(): void {
    this.#following.abort();
    this.#following = new AbortController();
    this.change.value = undefined;
    localStorage.removeItem(this.#key);
  }

  /** The transaction, if one was sent on a spoke. */
  #crossing(): Hash | undefined {
    const change = this.change.value;
    return change && !chainOf(this.#relayer, change.chainId)?.core ? change.transactionHash : undefined;
  }

  #advance(progress: Progress): void {
    if (progress.step === "bridging") {
      // The wallet may have sped the transaction up, which gives it another hash.
      this.#update({ progress, request: progress.request, transactionHash: progress.request.transactionHash });
    } else if (progress.step === "confirming" && this.change.value?.progress?.step === "sending") {
      this.#update({ progress, transactionHash: progress.transactionHash });
    } else {
      this.#update({ progress });
    }
  }

  #update(fields: Partial<Change>): void {
    if (!this.change.value) return;
    this.change.value = { ...this.change.value, ...fields };
    const { action, chainId, outcome, request } = this.change.value;
    const transactionHash = this.#crossing();
    // A failure is kept until it has been dismissed, since its reason is shown nowhere else.
    if (!transactionHash || (outcome === "done" && (request?.refund?.status ?? "arrived") === "arrived")) {
      localStorage.removeItem(this.#key);
    } else {
      localStorage.setItem(this.#key, JSON.stringify({ action, chainId, transactionHash }));
    }
  }

  /** Goes on past the outcome, until any refund has arrived. */
  async #follow(hash: Hash): Promise<void> {
    const { signal } = this.#following;
    const ended = async (): Promise<true | undefined> => {
      const [request] = (await this.#client.transaction(hash)).requests;
      // A late answer must not be taken for that of the next change.
      signal.throwIfAborted();
      if (!request) return undefined;
      const outcome = outcomeOf(request);
      this.#update({ request, outcome });
      return outcome && (request.refund?.status ?? "arrived") === "arrived" ? true : undefined;
    };
    await poll(ended, signal).catch((error) => signal.aborted || this.#update({ error }));
  }
}

const trackers = new WeakMap<Client, ChangeTracker>();

/** The account's tracker, which outlives the view so that a change goes on while the user reads their inbox. */
export function useChangeTracker(): ChangeTracker {
  const session = useSession();
  const tracker = trackers.get(session.client) ?? new ChangeTracker(session);
  trackers.set(session.client, tracker);
  return tracker;
}
