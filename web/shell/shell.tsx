import { Activity, Compass, Inbox as InboxIcon, MonitorSmartphone, RadioTower } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Channels } from "../channels/index.tsx";
import { Devices } from "../devices/index.tsx";
import { renewPush } from "../devices/this-device.ts";
import { Inbox } from "../inbox/index.tsx";
import { useLiveInbox } from "../inbox/live.ts";
import { UnreadBadge } from "../inbox/unread-badge.tsx";
import { useSession } from "../session/session.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { Account } from "./account.tsx";
import { Brand, useTitle } from "./brand.tsx";
import { route } from "./route.ts";

const INBOX = { path: "inbox", label: "Inbox", icon: InboxIcon };
const VIEWS = [
  INBOX,
  { path: "channels", label: "Channels", icon: Compass },
  { path: "devices", label: "Devices", icon: MonitorSmartphone },
  { path: "channel", label: "My channel", icon: RadioTower },
  { path: "status", label: "Status", icon: Activity },
];

function Lazy({ load }: { load(): Promise<() => JSX.Element> }): JSX.Element {
  const view = useAsync(load, []);
  // A browser remembers a failed import, and after an upgrade the file is gone for good.
  return <Loaded from={{ ...view, reload: () => location.reload() }}>{(View) => <View />}</Loaded>;
}

export function Shell(): JSX.Element {
  const { client, paired, operator } = useSession();
  const [first, section] = route.value;
  const views = VIEWS.filter(({ path }) => (path === "status" ? operator : !paired || path !== "channel"));
  // Whoever follows a link to the status is told by the relayer why they cannot see it.
  const view = (first === "status" ? VIEWS : views).find(({ path }) => path === first) ?? INBOX;
  const box = first === "spam" ? "spam" : "inbox";
  const live = useLiveInbox(client);
  const renewal = useAsync(() => renewPush(client), [client]);

  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  }, [view]);

  const unread = live.unread.inbox;
  useTitle(`${unread > 0 ? `(${unread}) ` : ""}${view.label}`);

  return (
    <div class="shell">
      <header class="shell-bar">
        <Brand />
        <nav class="shell-nav" aria-label="Main">
          {views.map(({ path, label, icon: Icon }) => (
            <a key={path} href={`#/${path}`} aria-current={path === view.path ? "page" : undefined}>
              <Icon />
              {label}
              {path === "inbox" && <UnreadBadge count={unread} />}
            </a>
          ))}
        </nav>
        <Account />
      </header>
      <main class="shell-main stack" tabIndex={-1} ref={main}>
        {view.path === "inbox" && <Inbox key={box} box={box} unread={section === "unread"} live={live} />}
        {view.path === "channels" && <Channels key={section} mine={section === "subscribed"} />}
        {view.path === "devices" && <Devices />}
        {view.path === "devices" && <ErrorNotice error={renewal.error} retry={renewal.reload} />}
        {view.path === "channel" && <Lazy load={async () => (await import("../console/index.tsx")).Console} />}
        {view.path === "status" && <Lazy load={async () => (await import("../status/index.tsx")).Status} />}
      </main>
    </div>
  );
}
