import { BellOff } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ChannelDetails } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Avatar, ChannelName } from "../ui/avatar.tsx";
import { Badge } from "../ui/badge.tsx";
import { counted, shortHex } from "../ui/format.ts";
import { SafeLink } from "../ui/safe-link.tsx";
import { Empty } from "../ui/states.tsx";
import { ApiKeys } from "./access/api-keys.tsx";
import { Delegates } from "./access/delegates.tsx";
import { EMPTY_DRAFT } from "./compose/draft.ts";
import { Compose } from "./compose/index.tsx";
import { linkTo, readLogLink, SECTIONS, type Section } from "./links.ts";
import { Log } from "./log/index.tsx";
import { Overview } from "./overview/index.tsx";
import { Settings } from "./settings/index.tsx";
import { Subscribers } from "./subscribers/index.tsx";

interface ChannelViewProps {
  channel: ChannelDetails;
  /** The account is the channel or its alias, and not a delegate. Only then is it shown accounts. */
  isOwner: boolean;
  /** The parts of the address after the channel. */
  path: string[];
  onChange(): void;
}

export function ChannelView({ channel, isOwner, path: [wanted, ...rest], onChange }: ChannelViewProps): JSX.Element {
  const { address, state } = channel;
  // Core takes changes only from the channel's own address, so an alias is offered what a delegate is.
  const own = useSession().address === address;
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const hidden: Partial<Record<Section, boolean>> = { settings: !own, subscribers: !isOwner };
  const sections = (Object.keys(SECTIONS) as Section[]).filter((name) => !hidden[name]);
  // Bookmarks may have the log's other name.
  const section = sections.find((name) => name === (wanted === "history" ? "log" : wanted)) ?? "overview";

  return (
    <>
      <div class="channel-head">
        <Avatar large channel={channel} />
        <div class="grow">
          <h2>
            <ChannelName channel={channel} />
          </h2>
          <p class="row small muted">
            <Badge tone={state === "active" ? "success" : "warning"}>{state}</Badge>
            {!own && <Badge>{isOwner ? "You are an alias" : "You are a delegate"}</Badge>}
            <span>{counted(channel.subscribers, "subscriber")}</span>
            <span class="mono" title={address}>
              {shortHex(address)}
            </span>
            <SafeLink href={channel.url} />
          </p>
        </div>
      </div>
      <nav class="tabs console-tabs" aria-label="Channel">
        {sections.map((name) => (
          <a key={name} href={linkTo(address, name)} aria-current={name === section ? "page" : undefined}>
            {SECTIONS[name]}
          </a>
        ))}
      </nav>
      {section === "overview" && <Overview channel={channel} isOwner={isOwner} />}
      {section === "compose" &&
        (state === "active" ? (
          <Compose
            channel={channel}
            draft={draft}
            setDraft={setDraft}
            onSent={() => location.assign(linkTo(address, "log"))}
          />
        ) : (
          <Empty
            icon={BellOff}
            title={`This channel is ${state}`}
            action={
              own &&
              !channel.configured &&
              state === "deactivated" && (
                <a class="button" href={linkTo(address, "settings")}>
                  Reactivate it
                </a>
              )
            }
          >
            Only an active channel can send.
          </Empty>
        ))}
      {section === "log" && <Log channel={channel} isOwner={isOwner} {...readLogLink(rest)} />}
      {section === "subscribers" && <Subscribers channel={channel} />}
      {section === "access" && <ApiKeys channel={channel} />}
      {section === "access" && own && <Delegates channel={channel} onChange={onChange} />}
      {section === "settings" && <Settings channel={channel} />}
    </>
  );
}
