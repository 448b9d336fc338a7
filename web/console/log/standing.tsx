import type { JSX } from "preact";
import type { Address } from "viem";
import type { SubscriberInfo } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Notice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useLive } from "../../ui/use-live.ts";
import { moment } from "../parts/format.ts";
import { limitsIn, transportName } from "../subscribers/words.ts";

function Summary({ subscribed, since, transports, settings }: SubscriberInfo): JSX.Element {
  if (!subscribed || !since) {
    return (
      <Notice
        tone="warning"
        title={since ? `This account unsubscribed on ${moment(since)}` : "This account has never subscribed"}
      >
        It gets no pushes and no broadcasts. Notifications addressed to it go to its spam box.
      </Notice>
    );
  }
  const reachable = transports.length > 0;
  const limits = limitsIn({ settings });
  return (
    <Notice
      tone={reachable ? "success" : "warning"}
      title={`This account is subscribed, ${reachable ? "and can be reached" : "but has no device"}`}
    >
      <p>
        It subscribed on {moment(since)}.{" "}
        {reachable
          ? `Reached by: ${transports.map(transportName).join(", ")}.`
          : "It sees notifications only when it opens its inbox."}
      </p>
      {limits.length > 0 && (
        <p>
          Its settings: <bdi>{limits.join("; ")}</bdi>.
        </p>
      )}
    </Notice>
  );
}

/** Whether an account would get a notification now. */
export function Standing({ channel, account }: { channel: Address; account: string }): JSX.Element {
  const { client } = useSession();
  const standing = useLive(() => client.subscriber(channel, account), [channel, account]);
  return <Loaded from={standing}>{(info) => <Summary {...info} />}</Loaded>;
}
