import type { Address } from "viem";
import { parseAccount } from "../../sdk/address.ts";
import type { Channel } from "../../sdk/api-types.ts";
import { BelfryError } from "../../sdk/error.ts";
import { disablePush, enablePush } from "../../sdk/push.ts";
import { Session, type TokenStorage } from "../../sdk/session.ts";
import type { Signer } from "../../sdk/signer.ts";
import { subscribe, unsubscribe } from "../../sdk/subscriptions.ts";
import { explain } from "./explain.ts";
import { Feed } from "./feed.ts";
import { discoverWallets, hasAccount, onAccountChange, type WalletChoice } from "./wallets.ts";

interface BellOptions {
  relayer: string | undefined;
  channel: string | null;
  serviceWorker: string | null;
  signer: Signer | undefined;
  /** Stops the bell for good. */
  signal: AbortSignal;
}

export type State =
  { name: "loading" } | { name: "failed"; reason: string } | { name: "signed-out"; wallets: WalletChoice[] } | SignedIn;

export interface SignedIn {
  name: "signed-in";
  channel: Channel;
  account: Address;
  feed: Feed;
  /** It can open the wallet, so only a click may use it. */
  signing: Session;
}

export type Task = "sign-in" | "sign-out" | "subscription" | "push" | "more";

const inMemory = new Map<string, string>();

/** Where a browser forbids storage, even naming `localStorage` throws. A sign-in then lasts as long as the page. */
function tokenStorage(): TokenStorage {
  try {
    if (localStorage) return localStorage;
  } catch {}
  return {
    getItem: (key) => inMemory.get(key),
    setItem: (key, token) => inMemory.set(key, token),
    removeItem: (key) => inMemory.delete(key),
  };
}

const endsSignIn = (error: unknown): boolean => error instanceof BelfryError && error.status === 401;

/**
 * What a bell knows and does, apart from how it looks. It takes the SDK's modules one by one, because `createClient`
 * would bring along the contracts' ABIs and viem's transactions.
 */
export class Bell {
  state: State = { name: "loading" };
  channel: Channel | undefined;
  /** Why the user's last action failed. */
  problem: string | undefined;
  readonly busy = new Set<Task>();
  readonly #options: BellOptions;
  readonly #relayer: string;
  readonly #changed: () => void;
  readonly #wallets: () => WalletChoice[];
  /** The wallet that the user signed in with. No other is resumed while there is one. */
  #chosen: Signer | undefined;
  #attempt = new AbortController();

  constructor(options: BellOptions, onChange: () => void) {
    const { relayer = "", signer, signal } = options;
    this.#options = options;
    this.#relayer = relayer.replace(/\/+$/, "");
    this.#changed = () => signal.aborted || onChange();
    this.#wallets = signer ? () => [{ signer }] : discoverWallets(() => this.#chosen || this.start(), signal);
  }

  get offersPush(): boolean {
    return this.#options.serviceWorker !== null;
  }

  /** Drops what it has, and resumes the selected account's sign-in if there is one. It opens no prompt. */
  async start(): Promise<void> {
    const signal = this.#renew();
    this.problem = undefined;
    if (this.state.name !== "signed-out") this.#enter({ name: "loading" }, signal);
    await this.#resume(signal).catch((error) => this.#fail(error, signal));
  }

  /** Catches up with other tabs and devices. */
  refresh(): void {
    const { state } = this;
    if (state.name === "signed-in") this.#act(() => state.feed.load());
    else if (state.name !== "loading" && this.busy.size === 0) this.start();
  }

  signIn(signer: Signer): void {
    this.#act(async () => {
      await this.#sessionOf(signer).signIn();
      this.#chosen = signer;
      await this.start();
    }, "sign-in");
  }

  signOut({ feed, signing }: SignedIn): void {
    this.#act(async () => {
      if (feed.pushing) await disablePush(feed.session);
      await signing.signOut();
      this.#chosen = undefined;
      await this.start();
    }, "sign-out");
  }

  toggleSubscription({ channel, feed, signing }: SignedIn): void {
    const change = feed.subscribed ? unsubscribe : subscribe;
    const { signal } = this.#options;
    // An unsubscribe has taken effect even if its signature is then declined.
    this.#act(() => change(signing, channel.address, { signal }).finally(() => feed.load()), "subscription");
  }

  togglePush({ feed }: SignedIn): void {
    this.#act(async () => {
      await (feed.pushing ? disablePush(feed.session) : this.#enablePush(feed));
      await feed.checkPush();
    }, "push");
  }

  loadMore({ feed }: SignedIn): void {
    this.#act(() => feed.loadMore(), "more");
  }

  markRead({ feed }: SignedIn, id?: string): void {
    this.#act(() => feed.markRead(id));
  }

  async #resume(signal: AbortSignal): Promise<void> {
    const url = this.#relayer;
    if (!/^https?:\/\/./i.test(url))
      throw new Error(`Set the bell's relayer attribute to an http(s) URL, not "${url}".`);
    if (!this.#options.channel) throw new Error("Set the bell's channel attribute to the address of a channel.");
    const path = `/v1/channels/${parseAccount(this.#options.channel)}`;
    this.channel ??= await new Session({ url }).ask<Channel>("GET", path, { signal });
    const { channel } = this;

    for (const signer of this.#chosen ? [this.#chosen] : this.#wallets().map((wallet) => wallet.signer)) {
      if (!(await hasAccount(signer))) continue;
      const signing = this.#sessionOf(signer);
      const wallet = await signing.wallet();
      const token = await signing.tokenOf(wallet);
      if (!token) continue;

      const feed = new Feed(new Session({ url, token }), channel.address);
      await feed.load();
      signal.throwIfAborted();
      this.#chosen = signer;
      this.#enter({ name: "signed-in", channel, account: wallet.address, feed, signing }, signal);
      feed.follow(this.#changed, signal).catch((error) => this.#fail(error, signal));
      if (this.offersPush) this.#act(() => this.#resumePush(feed), "push");
      return;
    }
    this.#enter({ name: "signed-out", wallets: this.#wallets() }, signal);
  }

  /** Enabling push again moves the browser to the relayer's current VAPID key. */
  async #resumePush(feed: Feed): Promise<void> {
    await feed.checkPush();
    if (feed.pushing) await this.#enablePush(feed);
  }

  #enablePush(feed: Feed): Promise<unknown> {
    return enablePush(feed.session, { serviceWorker: this.#options.serviceWorker || undefined });
  }

  /** Ends the last attempt, with its stream, and gives the signal of the next. */
  #renew(): AbortSignal {
    this.#attempt.abort();
    this.#attempt = new AbortController();
    const signal = AbortSignal.any([this.#attempt.signal, this.#options.signal]);
    for (const { signer } of signal.aborted ? [] : this.#wallets()) {
      // A provider may go on to call listeners that are added while it is calling this one.
      const restart = (): void => queueMicrotask(() => (this.#chosen ?? signer) === signer && this.start());
      onAccountChange(signer, restart, signal);
    }
    return signal;
  }

  #sessionOf(signer: Signer): Session {
    return new Session({ url: this.#relayer, signer, storage: tokenStorage() });
  }

  #enter(state: State, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.state = state;
    this.#changed();
  }

  async #fail(error: unknown, signal: AbortSignal): Promise<void> {
    if (endsSignIn(error)) this.#enter({ name: "signed-out", wallets: this.#wallets() }, signal);
    else this.#enter({ name: "failed", reason: await explain(error, this.#relayer) }, signal);
  }

  /** `work` starts at once, since a browser asks for permission to push only while it is handling a click. */
  async #act(work: () => Promise<unknown>, task?: Task): Promise<void> {
    if (task && this.busy.has(task)) return;
    if (task) this.busy.add(task);
    this.problem = undefined;
    this.#changed();
    try {
      await work();
    } catch (error) {
      if (endsSignIn(error) && task !== "sign-in") await this.start();
      else this.problem = await explain(error, this.#relayer);
    }
    if (task) this.busy.delete(task);
    this.#changed();
  }
}
