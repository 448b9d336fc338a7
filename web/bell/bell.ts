import type { Address } from "viem";
import { parseAccount } from "../../sdk/address.ts";
import type { Channel, InboxNotification } from "../../sdk/api-types.ts";
import { BelfryError } from "../../sdk/error.ts";
import { enablePush, type PushOptions } from "../../sdk/push.ts";
import { Session } from "../../sdk/session.ts";
import type { Signer } from "../../sdk/signer.ts";
import { Destinations } from "./destinations.ts";
import { explain } from "./explain.ts";
import { Feed } from "./feed.ts";
import { SignInStore } from "./sign-in-store.ts";
import { mayOverlap, noTasks, type Task } from "./tasks.ts";
import { discoverWallets, sameAccount, selectedAccount, type WalletChoice, watchWallet } from "./wallets.ts";

export interface BellOptions {
  relayer: string;
  channel: string | null;
  /** Null offers no push. */
  serviceWorker: string | null;
  gasless: boolean;
}

export type State =
  | { name: "loading" }
  | { name: "failed"; error: BelfryError }
  | { name: "signed-out"; wallets: WalletChoice[] }
  | SignedIn;

export interface SignedIn {
  name: "signed-in";
  channel: Channel;
  account: Address;
  feed: Feed;
  destinations: Destinations;
  /** It can open the wallet, so only a click may use it. */
  signing: Session;
}

/** One holds only a token, and the other can open the wallet. */
export interface Sessions {
  session: Session;
  signing: Session;
}

const endsSignIn = (error: unknown): boolean => error instanceof BelfryError && error.status === 401;

/**
 * Whose notifications a bell has, as its wallet comes and goes. The element and React's hooks are both views of it. It takes the
 * SDK's modules one by one, because `createClient` would bring along the contracts' ABIs and viem's transactions.
 */
export class Bell {
  state: State = { name: "loading" };
  channel: Channel | undefined;
  /** Each account has its own, so that a prompt left open for one holds up no other. */
  tasks = noTasks();
  options: BellOptions = { relayer: "", channel: null, serviceWorker: null, gasless: false };
  #signer: Signer | null | undefined;
  #wallets: () => WalletChoice[] = () => [];
  /** The wallet that the user signed in with. No other is resumed while there is one. */
  #chosen: Signer | undefined;
  #running = AbortSignal.abort();
  #discovery: AbortController | undefined;
  #attempt: AbortController | undefined;
  readonly #signIns = new SignInStore();
  readonly #listeners = new Set<(arrived?: InboxNotification) => void>();

  get offersPush(): boolean {
    return this.options.serviceWorker !== null;
  }

  get pushOptions(): PushOptions {
    return { serviceWorker: this.options.serviceWorker || undefined };
  }

  /** Null while the app has no wallet connected. Undefined leaves the choice of a wallet to the bell. */
  get signer(): Signer | null | undefined {
    return this.#signer;
  }

  set signer(signer: Signer | null | undefined) {
    const before = this.#signer;
    if (signer === before) return;
    this.#signer = signer;
    if (signer && sameAccount(signer, before)) {
      this.#chosen &&= signer;
      if (this.state.name === "signed-in") this.state.signing = this.#sessionOf(signer);
      return;
    }
    if (signer) this.#signIns.connect();
    else this.#signIns.disconnect();
    this.#restart();
  }

  /** Calls `listener` after each change, with the notification if one has arrived. It gives the way to stop. */
  listen(listener: (arrived?: InboxNotification) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Works until `signal` aborts. It can then be run again. */
  run(options: BellOptions, signal: AbortSignal): void {
    this.options = { ...options, relayer: options.relayer.replace(/\/+$/, "") };
    this.#running = signal;
    this.channel = undefined;
    addEventListener("focus", () => this.#checkAccount(), { signal });
    this.#restart();
  }

  /** Drops what it has, and resumes the selected account's sign-in if there is one. It opens no prompt. */
  async start(): Promise<void> {
    const signal = this.#renew();
    this.tasks.problem = undefined;
    if (this.state.name !== "signed-out") this.#enter({ name: "loading" }, signal);
    await this.#resume(signal).catch((error) => this.#fail(error, signal));
  }

  /** Catches up with other tabs and devices. */
  async refresh(): Promise<void> {
    const { state } = this;
    if (state.name === "signed-in") await Promise.all([this.#checkAccount(), this.act(({ feed }) => feed.load())]);
    else if (state.name !== "loading" && this.tasks.busy.size === 0) await this.start();
  }

  /** The wallet that an action means when it names none. */
  get wallet(): Signer | undefined {
    return this.#chosen ?? this.#wallets()[0]?.signer;
  }

  /** Signs in, with a signature unless the account has a sign-in, and does `first` before its inbox is shown. */
  async signIn(signer: Signer | undefined, first?: (sessions: Sessions) => Promise<unknown>): Promise<Session> {
    if (!signer) throw new BelfryError("Connect a wallet first.", { code: "signer-missing" });
    const { tasks } = this;
    this.#signIns.connect();
    const signing = this.#sessionOf(signer);
    await signing.call("GET", "/v1/account");
    if (tasks !== this.tasks) throw new BelfryError("The wallet was changed.", { code: "signer-missing" });
    const session = new Session({ url: signing.url, token: signing.token });
    try {
      await first?.({ session, signing });
    } finally {
      if (tasks === this.tasks) await this.startWith(signer);
    }
    return session;
  }

  /** Starts again, with this wallet or with any. */
  startWith(signer: Signer | undefined): Promise<void> {
    this.#chosen = signer && (this.#signer ?? signer);
    return this.start();
  }

  /**
   * Runs `work` at once, since a browser asks for permission to push only while it is handling a click. It never
   * rejects: it says whether the work was done, and leaves the reason in `tasks`.
   */
  async attempt(task: Task | undefined, work: () => Promise<unknown>): Promise<boolean> {
    const { tasks, state } = this;
    if (!mayOverlap(task)) {
      if (tasks.busy.has(task)) return false;
      tasks.busy.add(task);
    }
    tasks.problem = undefined;
    try {
      const working = work();
      this.changed();
      await working;
      return true;
    } catch (error) {
      if (!endsSignIn(error) || state.name !== "signed-in") {
        tasks.problem = { task, error: await explain(error, this.options.relayer) };
      } else if (state === this.state) await this.start();
      return false;
    } finally {
      if (task) tasks.busy.delete(task);
      this.changed();
    }
  }

  /** As {@link attempt}, for the account that is signed in. */
  act(work: (state: SignedIn) => Promise<unknown>, task?: Task): Promise<boolean> {
    const { state } = this;
    return this.attempt(task, async () => {
      if (state.name !== "signed-in") throw new BelfryError("Sign in first.", { code: "sign-in-needed" });
      await work(state);
    });
  }

  readonly changed = (arrived?: InboxNotification): void => {
    for (const listener of this.#listeners) listener(arrived);
  };

  /** Forgets the wallet, and whatever was shown or begun for it. */
  #restart(): void {
    this.#discovery?.abort();
    this.#discovery = new AbortController();
    const signal = AbortSignal.any([this.#discovery.signal, this.#running]);
    const signer = this.#signer;
    [this.#chosen, this.tasks, this.state] = [undefined, noTasks(), { name: "loading" }];
    this.#wallets =
      signer === undefined && !signal.aborted
        ? discoverWallets(() => this.#chosen || this.start(), signal)
        : () => (this.#signer ? [{ signer: this.#signer }] : []);
    if (signal.aborted) this.changed();
    else this.start();
  }

  async #resume(signal: AbortSignal): Promise<void> {
    const { relayer: url } = this.options;
    if (!/^https?:\/\/./i.test(url))
      throw new Error(`Set the bell's relayer attribute to an http(s) URL, not "${url}".`);
    if (!this.options.channel) throw new Error("Set the bell's channel attribute to the address of a channel.");
    const path = `/v1/channels/${parseAccount(this.options.channel)}`;
    const channel = this.channel ?? (await new Session({ url }).ask<Channel>("GET", path, { signal }));
    signal.throwIfAborted();
    this.channel = channel;

    const signers = this.#chosen ? [this.#chosen] : this.#wallets().map((wallet) => wallet.signer);
    for (const signer of this.#signIns.connected ? signers : []) {
      if (!(await selectedAccount(signer))) continue;
      const signing = this.#sessionOf(signer);
      const wallet = await signing.wallet();
      const token = await signing.tokenOf(wallet);
      if (!token) continue;

      const feed = new Feed(new Session({ url, token }), channel);
      // A page that may not use service workers still has its inbox.
      await Promise.all([feed.load(), this.offersPush && feed.checkPush().catch(() => undefined)]);
      signal.throwIfAborted();
      this.#chosen = this.#signer ?? signer;
      const destinations = new Destinations(feed.session, this.changed, signal);
      this.#enter({ name: "signed-in", channel, account: wallet.address, feed, destinations, signing }, signal);
      feed.follow(this.changed, signal).catch((error) => this.#fail(error, signal));
      // Enabling push again moves the browser to the relayer's current VAPID key, and to this sign-in.
      if (feed.pushing) this.act(() => enablePush(feed.session, this.pushOptions));
      return;
    }
    this.#enter({ name: "signed-out", wallets: this.#wallets() }, signal);
  }

  /** Ends the last attempt, with its stream, and gives the signal of the next. */
  #renew(): AbortSignal {
    this.#attempt?.abort();
    this.#attempt = new AbortController();
    const signal = AbortSignal.any([this.#attempt.signal, this.#running]);
    for (const { signer } of signal.aborted ? [] : this.#wallets()) {
      watchWallet(signer, (account) => this.#walletChanged(signer, account), signal);
    }
    return signal;
  }

  /** `account` is null if the wallet has disconnected, and undefined if it has not said. */
  #walletChanged(signer: Signer, account: string | null | undefined): void {
    const { state } = this;
    const own = this.#chosen ?? this.#signer;
    if (own && own !== signer) return;
    const before = state.name === "signed-in" ? state.account.toLowerCase() : undefined;
    if (before && (account === undefined || account?.toLowerCase() === before)) return;
    if (own && account === null) this.#signIns.disconnect();
    else if (own) this.#signIns.connect();
    // A wallet that is signing in announces its account too, and that must not end the sign-in.
    if (before || (own && account === null)) this.tasks = noTasks();
    this.start();
  }

  /** A viem wallet client with no account of its own follows the wallet's, and has no event for that. */
  async #checkAccount(): Promise<void> {
    const [state, signer] = [this.state, this.#chosen];
    if (state.name !== "signed-in" || !signer) return;
    const account = await selectedAccount(signer).catch(() => undefined);
    if (state === this.state) this.#walletChanged(signer, account);
  }

  #sessionOf(signer: Signer): Session {
    return new Session({ url: this.options.relayer, signer, storage: this.#signIns });
  }

  #enter(state: State, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.state = state;
    this.changed();
  }

  async #fail(error: unknown, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    if (endsSignIn(error)) this.#enter({ name: "signed-out", wallets: this.#wallets() }, signal);
    else this.#enter({ name: "failed", error: await explain(error, this.options.relayer) }, signal);
  }
}
