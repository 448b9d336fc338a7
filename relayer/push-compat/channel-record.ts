import { getAddress } from "viem";
import { parseCaip, toAccount } from "../../sdk/address.ts";
import type { Channel } from "../../sdk/api-types.ts";
import type { StoredProfile } from "../../sdk/channel-profile.ts";
import { type ChannelSetting, type SettingChoice, withChoices } from "../../sdk/settings.ts";
import type { Fields } from "../../sdk/text.ts";
import type { Db } from "../db/database.ts";
import { aliasEventsOf, standingClaims } from "../registry/aliases.ts";
import { sendersOf } from "../registry/authority.ts";
import { numericId } from "./feeds.ts";

const KINDS = { boolean: 1, slider: 2, range: 3 } as const;

function positionOf(choice: SettingChoice): unknown {
  if (choice.kind === "boolean") return choice.enabled;
  return choice.kind === "slider" ? choice.value : { lower: choice.low, upper: choice.high };
}

/** Settings as the JSON text that the SDK parses. With `choices`, even null, they are a subscriber's. */
export function settingsText(settings: ChannelSetting[], choices?: SettingChoice[] | null): string | null {
  if (settings.length === 0) return null;
  const chosen = withChoices(settings, choices ?? null);
  const records = settings.map((setting, index) => {
    const own = chosen[index] ?? setting;
    return {
      type: KINDS[setting.kind],
      index: index + 1,
      description: setting.description,
      default: positionOf(setting),
      ...(setting.kind !== "boolean" && {
        enabled: own.enabled,
        lowerLimit: setting.min,
        upperLimit: setting.max,
        ticker: setting.step,
      }),
      ...(choices !== undefined && { user: positionOf(own) }),
    };
  });
  return JSON.stringify(records);
}

export function statusOf({ state }: Channel): { activation_status: number; blocked: number } {
  return { activation_status: Number(state === "active"), blocked: Number(state === "blocked") };
}

/** Every alias that a channel has named, on chain or in its profile, the confirmed ones first. */
async function aliasesOf(db: Db, channel: Channel & StoredProfile): Promise<Fields[]> {
  const owner = toAccount(channel.address);
  const claimed = standingClaims(await aliasEventsOf(db, [owner]))
    .filter(({ claimant, claimed_chain_id }) => claimant === owner && claimed_chain_id !== null)
    .map((claim) => `eip155:${claim.claimed_chain_id}:${claim.claimed}`);
  const { aliases } = claimed.length > 0 ? await sendersOf(db, owner) : { aliases: [] };
  const confirmed = aliases.map(({ chainId, address }) => `eip155:${chainId}:${address}`);

  return [...new Set([...confirmed, ...claimed, ...(channel.aliases ?? [])])].map((alias) => {
    const { address, chainId } = parseCaip(alias);
    return {
      alias_address: `eip155:${chainId}:${getAddress(address)}`,
      alias_blockchain_id: String(chainId),
      is_alias_verified: Number(confirmed.includes(alias)),
      // The SDK only asks whether these two are set.
      initiate_verification_proof: claimed.includes(alias) ? "on-chain" : null,
      verify_verification_proof: confirmed.includes(alias) ? "on-chain" : null,
    };
  });
}

const NO_ALIAS = {
  alias_address: null,
  alias_blockchain_id: null,
  is_alias_verified: 0,
  initiate_verification_proof: null,
  verify_verification_proof: null,
};

export async function toChannelRecord(db: Db, channel: Channel & StoredProfile): Promise<Fields> {
  const aliases = await aliasesOf(db, channel);
  return {
    id: numericId(channel.address),
    channel: channel.address,
    name: channel.name,
    info: channel.info ?? "",
    url: channel.url ?? "",
    icon: channel.icon ?? "",
    verified_status: Number(channel.verified !== null),
    ...statusOf(channel),
    subscriber_count: channel.subscribers,
    channel_settings: settingsText(channel.settings),
    tags: channel.tags ?? [],
    aliases,
    ...(aliases[0] ?? NO_ALIAS),
  };
}
