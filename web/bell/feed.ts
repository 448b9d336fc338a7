import type { Address } from "viem";
import type { DeviceInfo, InboxEvent, InboxNotification, InboxPage, Subscription } from "../../sdk/api-types.ts";
import { readRecord } from "../../sdk/device-record.ts";
import type { Session } from "../../sdk/session.ts";
import { stream } from "../../sdk/stream.ts";

const PAGE = 20;

/** Unread notifications are counted up to here. */
export const MOST_UNREAD = 99;

/** One account's notifications from one channel. */
export class Feed {
  notifications: InboxNotification[] = [];
  subscribed = false;
  pushing = false;
  /** It holds a token and no signer, so nothing that it does can open a wallet. */
  readonly session: Session;
  readonly #channel: Address;
  #next: string | null = null;
  #unread = new Set<string>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(session: Session, channel: Address) {
    this.session = session;
    this.#channel = channel;
  }

  get unread(): number {
    return this.#unread.size;
  }

  get hasMore(): boolean {
    return this.#next !== null;
  }

  /** Reads the first page afresh, with whatever may have changed on another device. */
  load(): Promise<void> {
    return this.#inTurn(async () => {
      const [page, { subscriptions }] = await Promise.all([
        this.#page({ limit: PAGE }),
        this.session.call<{ subscriptions: Subscription[] }>("GET", "/v1/subscriptions"),
        this.#count(),
      ]);
      [this.notifications, this.#next] = [page.notifications, page.next];
      this.subscribed = subscriptions.some(({ channel }) => this.#isChannel(channel.address));
    });
  }

  loadMore(): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.#next) return;
      const { notifications, next } = await this.#page({ limit: PAGE, cursor: this.#next });
      this.notifications.push(...notifications.filter(({ id }) => !this.#has(id)));
      this.#next = next;
    });
  }

  /** With no `id`, all of this channel's. */
  markRead(id?: string): Promise<void> {
    return this.#inTurn(async () => {
      const body = id ? { ids: [id] } : { all: true, box: "inbox", channel: this.#channel };
      await this.session.call("POST", "/v1/inbox/read", { body });
      for (const notification of this.notifications) notification.read ||= !id || notification.id === id;
      await this.#count();
    });
  }

  /** Finds out whether this browser is among the account's devices. */
  async checkPush(): Promise<void> {
    const registrations = (await navigator.serviceWorker?.getRegistrations()) ?? [];
    const records = await Promise.all(registrations.map(readRecord));
    const { devices } = await this.session.call<{ devices: DeviceInfo[] }>("GET", "/v1/devices");
    const known = devices.some(({ id }) => records.some((record) => record?.id === id));
    this.pushing = known && Notification.permission === "granted";
  }

  /** Keeps up with the relayer until `signal` aborts or the sign-in ends. */
  async follow(onChange: () => void, signal: AbortSignal): Promise<void> {
    let first = true;
    for await (const event of stream(this.session, { signal })) {
      // The first connection starts from now, and so misses what came since the last load. Later ones resume.
      await (first ? this.load() : this.#inTurn(async () => this.#apply(event)));
      first = false;
      onChange();
    }
  }

  #apply(event: InboxEvent): void {
    if (event.type === "withdrawn") {
      this.notifications = this.notifications.filter(({ id }) => id !== event.id);
      this.#unread.delete(event.id);
    } else if (event.type === "notification" && event.box === "inbox") {
      const { notification } = event;
      if (!this.#isChannel(notification.channel) || this.#has(notification.id)) return;
      this.notifications.unshift(notification);
      if (!notification.read) this.#unread.add(notification.id);
    }
  }

  /** The relayer's own count is of all channels together. */
  async #count(): Promise<void> {
    const { notifications } = await this.#page({ unread: true, limit: MOST_UNREAD + 1 });
    this.#unread = new Set(notifications.map(({ id }) => id));
  }

  #page(query: { limit: number; cursor?: string; unread?: true }): Promise<InboxPage> {
    return this.session.call("GET", "/v1/inbox", { query: { ...query, channel: this.#channel } });
  }

  #has(id: string): boolean {
    return this.notifications.some((notification) => notification.id === id);
  }

  #isChannel(address: Address): boolean {
    return address.toLowerCase() === this.#channel.toLowerCase();
  }

  /** One change at a time, or a slow page would overwrite an event that is newer than it. */
  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(change);
    this.#turn = done.catch(() => undefined);
    return done;
  }
}
