import type { Address } from "viem";
import type {
  Channel,
  DeviceInfo,
  InboxEvent,
  InboxNotification,
  InboxPage,
  Subscription,
} from "../../sdk/api-types.ts";
import { readRecord } from "../../sdk/device-record.ts";
import { BelfryError } from "../../sdk/error.ts";
import type { Session } from "../../sdk/session.ts";
import type { ChannelSetting } from "../../sdk/settings.ts";
import { stream } from "../../sdk/stream.ts";

const PAGE = 20;

/** Unread notifications are counted up to here. */
export const MOST_UNREAD = 99;

/** One account's notifications from one channel. Its lists are replaced and never changed, so React can compare them. */
export class Feed {
  notifications: InboxNotification[] = [];
  subscribed = false;
  /** This browser, if it is among the account's devices and may show notifications. */
  device: string | undefined;
  /** It holds a token and no signer, so nothing that it does can open a wallet. */
  readonly session: Session;
  readonly #channel: Address;
  #saved: ChannelSetting[];
  /** The choices that are on their way to the relayer. */
  #saving: ChannelSetting[] | undefined;
  #next: string | null = null;
  #unread = new Set<string>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(session: Session, channel: Channel) {
    this.session = session;
    this.#channel = channel.address;
    this.#saved = channel.settings;
  }

  /** The channel's settings, with the account's choices in place of the defaults. */
  get settings(): ChannelSetting[] {
    return this.#saving ?? this.#saved;
  }

  get pushing(): boolean {
    return this.device !== undefined;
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
      const subscription = subscriptions.find(({ channel }) => this.#isChannel(channel.address));
      this.subscribed = subscription !== undefined;
      this.#saved = subscription?.settings ?? this.#saved;
    });
  }

  /** The choices show at once, and are taken back if the relayer refuses them. */
  async saveSettings(settings: ChannelSetting[]): Promise<void> {
    if (!this.subscribed) throw new BelfryError("Subscribe before you change settings.", { code: "not-subscribed" });
    this.#saving = settings;
    await this.#inTurn(async () => {
      // A slider gives many changes in a row, and only the last counts.
      if (this.#saving !== settings) return;
      const path = `/v1/subscriptions/${this.#channel}`;
      this.#saved = (await this.session.call<Subscription>("PUT", path, { body: { settings } })).settings;
    }).finally(() => {
      if (this.#saving === settings) this.#saving = undefined;
    });
  }

  loadMore(): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.#next) return;
      const { notifications, next } = await this.#page({ limit: PAGE, cursor: this.#next });
      this.notifications = [...this.notifications, ...notifications.filter(({ id }) => !this.#has(id))];
      this.#next = next;
    });
  }

  /** With no `id`, all of this channel's. */
  markRead(id?: string): Promise<void> {
    return this.#inTurn(async () => {
      const body = id ? { ids: [id] } : { all: true, box: "inbox", channel: this.#channel };
      await this.session.call("POST", "/v1/inbox/read", { body });
      this.notifications = this.notifications.map((each) => (!id || each.id === id ? { ...each, read: true } : each));
      await this.#count();
    });
  }

  /** Finds out whether this browser is among the account's devices. */
  async checkPush(): Promise<void> {
    const registrations = (await navigator.serviceWorker?.getRegistrations()) ?? [];
    const records = await Promise.all(registrations.map(readRecord));
    const { devices } = await this.session.call<{ devices: DeviceInfo[] }>("GET", "/v1/devices");
    const here = records.flatMap((record) => record?.shared ?? record?.id ?? []);
    const known = devices.find(({ id }) => here.includes(id));
    this.device = known && Notification.permission === "granted" ? known.id : undefined;
  }

  /** Keeps up with the relayer until `signal` aborts or the sign-in ends. */
  async follow(onChange: (arrived?: InboxNotification) => void, signal: AbortSignal): Promise<void> {
    let first = true;
    for await (const event of stream(this.session, { signal })) {
      // The first connection starts from now, and so misses what came since the last load. Later ones resume.
      await (first ? this.load() : this.#inTurn(async () => this.#apply(event)));
      first = false;
      if (!signal.aborted) onChange(this.#arrival(event));
    }
  }

  #apply(event: InboxEvent): void {
    if (event.type === "withdrawn") {
      this.notifications = this.notifications.filter(({ id }) => id !== event.id);
      this.#unread.delete(event.id);
    }
    const notification = this.#arrival(event);
    if (!notification || this.#has(notification.id)) return;
    this.notifications = [notification, ...this.notifications];
    if (!notification.read) this.#unread.add(notification.id);
  }

  #arrival(event: InboxEvent): InboxNotification | undefined {
    const isOurs =
      event.type === "notification" && event.box === "inbox" && this.#isChannel(event.notification.channel);
    return isOurs ? event.notification : undefined;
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
