import { useInbox, usePush, useSubscription } from "belfry-client/react";
import type { ReactElement } from "react";

const PUSH = {
  on: "Push is on in this browser.",
  off: "Push is off in this browser.",
  denied: "This browser blocks push. You can allow it in the site's settings.",
  "needs-home-screen": "For push, add this site to your Home Screen.",
  unsupported: "This browser has no push.",
};

export function Alerts(): ReactElement {
  const { status, channel, subscribed, settings, subscribe, unsubscribe, saveSettings, pending, error } =
    useSubscription();
  const push = usePush();
  const toggle = (index: number, enabled: boolean): Promise<boolean> =>
    saveSettings(settings.map((setting, at) => (at === index ? { ...setting, enabled } : setting)));

  return (
    <section id="alerts">
      <h2>{channel ? `Alerts from ${channel.name}` : "Alerts"}</h2>
      {status === "disconnected" && <p>Connect your wallet to get alerts.</p>}
      {!subscribed && (status === "signed-out" || status === "signed-in") && (
        <>
          <p>It takes one signature, and costs nothing.</p>
          <button type="button" className="primary" onClick={subscribe} disabled={pending}>
            Get alerts
          </button>
        </>
      )}
      {subscribed && (
        <>
          <p>You are subscribed. {PUSH[push.status]}</p>
          {settings.map(({ description, enabled }, index) => (
            <label key={description}>
              <input type="checkbox" checked={enabled} onChange={(event) => toggle(index, event.target.checked)} />
              {description}
            </label>
          ))}
          <div className="buttons">
            {(push.status === "on" || push.status === "off") && (
              <button type="button" onClick={push.status === "on" ? push.disable : push.enable} disabled={push.pending}>
                {push.status === "on" ? "Stop push" : "Start push"}
              </button>
            )}
            <button type="button" onClick={unsubscribe} disabled={pending}>
              Stop alerts
            </button>
          </div>
        </>
      )}
      <p role="alert">{(error ?? (push.status === "off" ? push.error : undefined))?.message}</p>
    </section>
  );
}

export function Latest(): ReactElement | null {
  const { status, notifications, unread, markAllRead } = useInbox();
  if (status !== "signed-in") return null;
  return (
    <section id="latest">
      <h2>Latest</h2>
      {notifications.length === 0 && <p>Nothing yet.</p>}
      <ul>
        {notifications.slice(0, 3).map(({ id, title, body, read }) => (
          <li key={id} className={read ? undefined : "unread"}>
            <span>{title}</span>
            <p>{body}</p>
          </li>
        ))}
      </ul>
      {unread > 0 && (
        <button type="button" onClick={markAllRead}>
          Mark {unread} as read
        </button>
      )}
    </section>
  );
}
