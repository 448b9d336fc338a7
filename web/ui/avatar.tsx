import { BadgeCheck } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel } from "../../sdk/index.ts";
import type { Tone } from "./badge.tsx";
import { shortHex } from "./format.ts";

/** What it takes to show a channel. */
export type ChannelFace = Pick<Channel, "address" | "name"> & Partial<Pick<Channel, "icon" | "verified">>;

const TONES: Tone[] = ["accent", "success", "info", "danger", "warning"];

/** The channel's icon, or its initial when it has none or that fails to load. */
export function Avatar({ channel, large }: { channel: ChannelFace; large?: boolean }): JSX.Element {
  const { address, name } = channel;
  const icon = channel.icon?.startsWith("ipfs:") ? `v1/channels/${address}/icon` : channel.icon;
  const [broken, setBroken] = useState<string>();
  const shape = large ? "avatar large" : "avatar";
  if (icon && icon !== broken)
    return <img class={shape} src={icon} alt="" loading="lazy" onError={() => setBroken(icon)} />;

  const tone = TONES[Number.parseInt(address.slice(-4), 16) % TONES.length];
  return (
    <span class={`${shape} tone-${tone}`} aria-hidden="true">
      {name.match(/[\p{L}\p{N}]/u)?.[0].toUpperCase() ?? "#"}
    </span>
  );
}

/** The name on one line, isolated so that its direction marks cannot reorder what follows, and the verified mark. */
export function ChannelName({ channel }: { channel: ChannelFace }): JSX.Element {
  return (
    <span class="channel-name">
      <bdi class="truncate">{channel.name.trim() || shortHex(channel.address)}</bdi>
      {channel.verified && <BadgeCheck class="verified" role="img" aria-label="Verified" />}
    </span>
  );
}
