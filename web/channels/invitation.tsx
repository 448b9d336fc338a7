import { SearchX, ToggleLeft, ToggleRight } from "lucide-preact";
import type { JSX } from "preact";
import { BelfryError, type Channel, FormatError, type RelayerInfo } from "../../sdk/index.ts";
import { anonymous, session } from "../session/connection.ts";
import { useTitle } from "../shell/brand.tsx";
import { Avatar, ChannelName } from "../ui/avatar.tsx";
import { counted, shortHex } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { SafeLink } from "../ui/safe-link.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { PushStep } from "./push-step.tsx";
import { INACTIVE } from "./states.ts";
import { Subscribed, SubscribeStep, useSubscribing } from "./subscribe-step.tsx";

interface InvitationProps {
  address: string;
  relayer: RelayerInfo;
  /** Loads no icon until the account subscribes, since the request would tell a spammer who is looking. */
  fromSpam: boolean;
}

function Profile({ channel }: { channel: Channel }): JSX.Element {
  const { address, info, url, state, subscribers, settings } = channel;
  const topics = settings.filter(({ description }) => description);
  return (
    <header class="invitation-profile stack">
      <div class="media">
        <Avatar channel={channel} large />
        <div class="grow">
          <h1>
            <ChannelName channel={channel} />
          </h1>
          <p class="row small muted">
            {counted(subscribers, "subscriber")}
            {state !== "blocked" && <SafeLink href={url} />}
          </p>
        </div>
      </div>
      {info && (
        <p class="channel-info" dir="auto">
          {info}
        </p>
      )}
      {topics.length > 0 && state === "active" && (
        <div class="stack tight">
          <h2 class="small muted">You can turn each of these on or off</h2>
          <ul class="topics stack tight">
            {topics.map(({ description, enabled }, index) => (
              <li key={index}>
                {enabled ? <ToggleRight /> : <ToggleLeft />} <bdi>{description}</bdi>
              </li>
            ))}
          </ul>
        </div>
      )}
      <p class="small muted">
        Channel address <code class="whole-hash">{address}</code>
      </p>
    </header>
  );
}

function Offer(props: Omit<InvitationProps, "address"> & { channel: Channel; onChange(): void }): JSX.Element {
  const { channel, relayer, fromSpam, onChange } = props;
  const { address, name, state } = channel;
  useTitle(name.trim() || shortHex(address));
  const subscribing = useSubscribing(address, onChange);
  const { subscription } = subscribing;

  return (
    <div class="invitation">
      <Profile channel={fromSpam && !subscription ? { ...channel, icon: undefined } : channel} />
      {state === "active" ? (
        <ol class="stack">
          <SubscribeStep relayer={relayer} subscribing={subscribing} />
          <PushStep key={session.value?.address} open={subscription !== undefined} />
        </ol>
      ) : (
        <div class="invitation-inactive stack">
          <Notice tone="warning" title="This channel is not active">
            {INACTIVE[state].reason} It sends nothing, and takes no new subscribers.
          </Notice>
          {subscription && <Subscribed subscription={subscription} subscribing={subscribing} />}
        </div>
      )}
    </div>
  );
}

/** One channel, for anybody, and the way from there to a first push. */
export function Invitation({ address, ...rest }: InvitationProps): JSX.Element {
  const channel = useAsync(() => anonymous.channel(address), []);
  const { error } = channel;
  const mistyped = error instanceof FormatError;
  if (mistyped || (error instanceof BelfryError && error.code === "channel-unknown")) {
    const action = (
      <a class="button primary" href="#/channels">
        Browse channels
      </a>
    );
    return (
      <Empty icon={SearchX} title={mistyped ? "This link is broken" : "There is no such channel"} action={action}>
        {mistyped
          ? "The channel's address in it is cut short or mistyped. Ask for the link again."
          : `This site has no channel at ${address}. If it was just created, try again in a few minutes.`}
      </Empty>
    );
  }
  return <Loaded from={channel}>{(found) => <Offer channel={found} onChange={channel.reload} {...rest} />}</Loaded>;
}
