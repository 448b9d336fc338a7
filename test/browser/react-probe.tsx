// A page for react.test.ts, which gives the provider its signer directly and notes what every render was shown.
import { BelfryBell, BelfryProvider, useInbox, useSubscription } from "belfry-client/react";
import { createRef, type ReactElement, StrictMode } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { type Address, createWalletClient, custom } from "viem";

declare const extension: { provider: { request(call: unknown): Promise<unknown> } };

const { VITE_BELFRY_URL: url, VITE_BELFRY_CHANNEL: channel } = import.meta.env;
const renders = new Set<string>();
const heard: string[] = [];

function Probe({ name }: { name: string }): null {
  const [inbox, subscription] = [useInbox(), useSubscription()];
  for (const { title } of inbox.notifications) renders.add(`${name}: ${title}`);
  Object.assign(window, { inbox, subscription });
  return null;
}

const root = createRoot(document.body.appendChild(document.createElement("div")));
const render = (page: ReactElement): void => flushSync(() => root.render(<StrictMode>{page}</StrictMode>));

function show(name: string, account?: Address): void {
  const signer = account && createWalletClient({ account, transport: custom(extension.provider) });
  render(
    <BelfryProvider
      url={url}
      channel={channel}
      signer={signer}
      serviceWorker={false}
      onNotification={({ title }) => heard.push(title)}
    >
      <Probe name={name} />
      <BelfryBell
        words={{ markAllRead: `Read all, ${name}` }}
        style={{ "--belfry-radius": "4px" }}
        onLink={({ link }, event) => {
          event.preventDefault();
          heard.push(`${link}`);
        }}
      />
    </BelfryProvider>,
  );
}

function showTag(account: Address): void {
  render(
    <belfry-bell
      className="tag"
      ref={createRef<HTMLElementTagNameMap["belfry-bell"]>()}
      relayer={url}
      channel={channel}
      signer={createWalletClient({ account, transport: custom(extension.provider) })}
      onbelfry-unread={({ detail }) => heard.push(`${detail.unread.toFixed()} unread`)}
    />,
  );
}

// @ts-expect-error: it needs a channel
const _faulty = <belfry-bell relayer={url} />;

Object.assign(window, { show, showTag, renders, heard, unmount: () => root.unmount() });
