import { sql } from "kysely";
import type { Address, Hex } from "viem";
import { parseCaip, toAccount } from "../../sdk/address.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { decodeChannelSettings, decodeChoices } from "../../sdk/settings.ts";
import type { ProtocolEvent } from "../chain/protocol-events.ts";
import type { Db } from "../db/database.ts";
import type { HistoryWriter } from "../db/history-lock.ts";
import { rows } from "../db/rows.ts";
import { inTail, type Position, positionOf, type Tail } from "../support/position.ts";
import type { ChannelChange } from "./standing.ts";
import type { AliasEvent, ChannelEvent, ChoiceEvent, DelegateEvent, SubscriptionEvent } from "./tables.ts";

/** What the registry keeps of a run of logs, by table. It keeps events and not states, so that history can decide. */
export interface Facts {
  channel_events: ChannelEvent[];
  subscription_events: SubscriptionEvent[];
  choice_events: ChoiceEvent[];
  delegate_events: DelegateEvent[];
  alias_events: AliasEvent[];
}

const TABLES = ["channel_events", "subscription_events", "choice_events", "delegate_events", "alias_events"] as const;

const STATE_CHANGES = {
  DeactivateChannel: "deactivated",
  ReactivateChannel: "reactivated",
  ChannelBlocked: "blocked",
  TimeBoundChannelDestroyed: "destroyed",
  ChannelReleased: "destroyed",
  KeyConfirmed: "key-confirmed",
} as const;

const ACTIVE = 1;
const LEVELS = [undefined, "primary", "secondary"] as const;

export function noFacts(): Facts {
  return { channel_events: [], subscription_events: [], choice_events: [], delegate_events: [], alias_events: [] };
}

export function withTolerance(facts: Facts, tolerance: number): Facts {
  const stamp = <Event>(events: Event[]): Event[] => events.map((event) => ({ ...event, tolerance }));
  return {
    ...facts,
    channel_events: stamp(facts.channel_events),
    subscription_events: stamp(facts.subscription_events),
    choice_events: stamp(facts.choice_events),
    alias_events: stamp(facts.alias_events),
  };
}

export function factsOf(events: ProtocolEvent[]): Facts {
  const facts = noFacts();
  const changed = (position: Position, channel: Address, change: ChannelChange, identity: Hex | null = null): void => {
    facts.channel_events.push({ ...position, channel: toAccount(channel), change, identity });
  };

  for (const { log, eventName, args } of events) {
    const position = positionOf(log);
    switch (eventName) {
      case "AddChannel":
      case "UpdateChannel":
        changed(position, args.channel, { kind: "described" }, args.identity);
        break;
      case "ChannelTerms":
        changed(position, args.channel, {
          kind: "created",
          homeChainId: Number(args.homeChainId),
          createdByKey: args.createdByKey,
          expiresAt: Number(args.expiryTime),
        });
        break;
      case "DeactivateChannel":
      case "ReactivateChannel":
      case "ChannelBlocked":
      case "TimeBoundChannelDestroyed":
      case "ChannelReleased":
      case "KeyConfirmed":
        changed(position, args.channel, { kind: STATE_CHANGES[eventName] });
        break;
      case "ChannelUnblocked":
        changed(position, args.channel, { kind: args.state === ACTIVE ? "reactivated" : "deactivated" });
        break;
      case "ChannelVerificationChanged": {
        const level = LEVELS[args.level];
        const mark = level && { level, verifier: toAccount(args.verifier), seq: position.seq };
        changed(position, args.channel, { kind: "verified", mark });
        break;
      }
      case "ChannelNotifcationSettingsAdded": {
        const settings = orNone(() => decodeChannelSettings(args.settings, args.description));
        changed(position, args.channel, { kind: "settings", settings });
        break;
      }
      case "UserNotifcationSettingsAdded":
        facts.choice_events.push({
          ...position,
          rank: log.chainId,
          channel: toAccount(args.channel),
          account: toAccount(args.user),
          choices: orNone(() => decodeChoices(args.settings)),
        });
        break;
      case "Subscribe":
      case "Unsubscribe":
        facts.subscription_events.push({
          ...position,
          rank: log.chainId,
          channel: toAccount(args.channel),
          account: toAccount(args.user),
          subscribed: eventName === "Subscribe",
        });
        break;
      case "ChannelAlias":
      case "RemoveChannelAlias": {
        const claim = readClaim(args.baseChannel);
        const added = eventName === "ChannelAlias";
        if (claim) facts.alias_events.push({ ...position, claimant: toAccount(args.owner), ...claim, added });
        break;
      }
      case "AddDelegate":
      case "RemoveDelegate":
        facts.delegate_events.push({
          ...position,
          channel: toAccount(args.channel),
          delegate: toAccount(args.delegate),
          added: eventName === "AddDelegate",
        });
        break;
    }
  }
  return facts;
}

// The contracts store any text as settings. What cannot be read filters nothing.
function orNone<Item>(decode: () => Item[]): Item[] {
  try {
    return decode();
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}

// Comm logs any text. What is not an address claims nothing.
function readClaim(text: string): Pick<AliasEvent, "claimed" | "claimed_chain_id"> | undefined {
  try {
    const { address, chainId } = parseCaip(text);
    return { claimed: address, claimed_chain_id: chainId ?? null };
  } catch {
    return undefined;
  }
}

export async function storeFacts(trx: HistoryWriter, facts: Facts): Promise<void> {
  for (const table of TABLES) {
    if (facts[table].length === 0) continue;
    await sql`insert into ${sql.id(table)} select * from ${rows(table, facts[table])}`.execute(trx);
  }
}

export async function factsIn(trx: Db, tail: Tail): Promise<Facts> {
  return {
    channel_events: await trx.selectFrom("channel_events").selectAll().where(inTail(tail)).execute(),
    subscription_events: await trx.selectFrom("subscription_events").selectAll().where(inTail(tail)).execute(),
    choice_events: await trx.selectFrom("choice_events").selectAll().where(inTail(tail)).execute(),
    delegate_events: await trx.selectFrom("delegate_events").selectAll().where(inTail(tail)).execute(),
    alias_events: await trx.selectFrom("alias_events").selectAll().where(inTail(tail)).execute(),
  };
}

export async function removeFacts(trx: HistoryWriter, tail: Tail): Promise<void> {
  for (const table of TABLES) await trx.deleteFrom(table).where(inTail(tail)).execute();
}
