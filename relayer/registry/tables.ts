import type { Hex } from "viem";
import type { Account } from "../../sdk/address.ts";
import type { StoredProfile } from "../../sdk/channel-profile.ts";
import type { SettingChoice } from "../../sdk/settings.ts";
import type { FactPosition, Position } from "../support/position.ts";
import type { ChannelChange, Standing } from "./standing.ts";

export interface ChannelEvent extends FactPosition {
  channel: Account;
  change: ChannelChange;
  identity: Hex | null;
}

export interface SubscriptionEvent extends FactPosition {
  /** Orders an account's events of the same second on different chains. */
  rank: number;
  channel: Account;
  account: Account;
  subscribed: boolean;
}

export interface ChoiceEvent extends Omit<SubscriptionEvent, "subscribed"> {
  choices: SettingChoice[];
}

export interface DelegateEvent extends Position {
  channel: Account;
  delegate: Account;
  added: boolean;
}

export interface AliasEvent extends FactPosition {
  claimant: Account;
  claimed: Account;
  /** Null if the claim was a bare address. */
  claimed_chain_id: number | null;
  added: boolean;
}

/** A channel as it is now. Worked out from its events whenever they change. */
export interface ChannelRow {
  address: Account;
  standing: Standing;
  profile: StoredProfile;
  profile_error: string | null;
  /** What a push says of its icon: an https URL, or the version of one that the relayer serves. */
  push_icon: string | null;
  /** Of its identity, if that is on IPFS. */
  cid: string | null;
  /** Whether it has had another name since it was last verified. Null until that has been worked out. */
  renamed: boolean | null;
  /** The identities on IPFS that `renamed` also depends on. */
  earlier_cids: string[];
}

declare module "../db/database.ts" {
  interface Tables {
    channel_events: ChannelEvent;
    subscription_events: SubscriptionEvent;
    /** The database trigger `count_subscribers` keeps this and the next in step with `subscription_events`. */
    subscriber_counts: { channel: Account; count: number; events: number };
    /** By how much a channel's count changed on a UTC day, counted from 1970. */
    subscriber_moves: { channel: Account; day: number; net: number };
    choice_events: ChoiceEvent;
    delegate_events: DelegateEvent;
    alias_events: AliasEvent;
    subscription_holds: { channel: Account; account: Account; wallet_chain_id: number; at: number };
    channels: ChannelRow;
  }
}
