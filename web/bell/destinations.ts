import type { RelayerInfo } from "../../sdk/api-types.ts";
import {
  type AddedDestination,
  type DestinationCalls,
  type DestinationInfo,
  destinationCalls,
} from "../../sdk/destinations.ts";
import { poll } from "../../sdk/poll.ts";
import type { Session } from "../../sdk/session.ts";

/** The relayer makes up the address of these, and gives a link to it. */
const LINKED = ["telegram", "ntfy"];

/** Opening its link verifies a Telegram chat. */
export const takesCode = (transport: string): boolean => transport !== "telegram";

/** Where one account is reached, and the destination that it is adding. */
export class Destinations {
  /** Unknown until the first load. */
  list: DestinationInfo[] | undefined;
  /** What the relayer can add. */
  transports: string[] = [];
  /** With no `added`, it waits for an address. */
  adding: { transport: string; added?: AddedDestination } | undefined;
  readonly #session: Session;
  readonly #calls: DestinationCalls;
  readonly #changed: () => void;
  readonly #signal: AbortSignal;

  constructor(session: Session, onChange: () => void, signal: AbortSignal) {
    this.#session = session;
    this.#calls = destinationCalls(session);
    this.#changed = onChange;
    this.#signal = signal;
  }

  async load(): Promise<void> {
    const config = this.#session.ask<RelayerInfo>("GET", "/v1/config");
    [this.list, { transports: this.transports }] = await Promise.all([this.#calls.destinations(), config]);
  }

  async begin(transport: string): Promise<void> {
    if (LINKED.includes(transport)) await this.add(transport);
    else this.adding = { transport };
  }

  /** Takes up one that was added earlier. */
  askForCode({ id, transport }: DestinationInfo): void {
    this.adding = { transport, added: { id } };
  }

  cancel(): void {
    this.adding = undefined;
  }

  async add(transport: string, address?: string): Promise<void> {
    const adding = { transport, added: await this.#calls.addDestination({ transport, address }) };
    this.adding = adding;
    // If this fails, the list is only out of date, and the user's next action says why.
    this.#watch(adding).catch(() => undefined);
  }

  async verify(id: string, code: string): Promise<void> {
    await this.#calls.verifyDestination(id, code);
    this.list = await this.#calls.destinations();
    this.adding = undefined;
  }

  async remove(id: string): Promise<void> {
    await this.#calls.removeDestination(id);
    this.list = this.list?.filter((destination) => destination.id !== id);
  }

  /** Notices that a link has been opened, or that a code could not be sent. */
  async #watch(adding: { added: AddedDestination }): Promise<void> {
    await poll(async () => {
      const list = await this.#calls.destinations();
      if (this.adding !== adding) return true;
      this.list = list;
      const found = list.find(({ id }) => id === adding.added.id);
      if (!found || found.verified) this.adding = undefined;
      this.#changed();
      return !this.adding || Date.parse(found?.verifyBy ?? "") < Date.now() || undefined;
    }, this.#signal);
  }
}
