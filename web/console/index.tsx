/// <reference types="vite/client" />
import "./console.css";
import { Megaphone } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { type Address, isAddress } from "viem";
import type { ChannelDetails, Client } from "../../sdk/index.ts";
import { hasHub, useSession } from "../session/session.ts";
import { route } from "../shell/route.ts";
import { Page } from "../ui/card.tsx";
import { shortHex } from "../ui/format.ts";
import { Empty, Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { useLive } from "../ui/use-live.ts";
import { ChangeProgress } from "./changes/change-progress.tsx";
import { useChangeTracker } from "./changes/change-tracker.ts";
import { ChannelView } from "./channel-view.tsx";
import { linkTo } from "./links.ts";
import { CreateChannel } from "./settings/profile.tsx";

/** The channels that the account can send for, its own first, and the one to show. Without one it can create its own. */
async function loadChannels(
  client: Client,
  wanted: string | undefined,
): Promise<{ addresses: Address[]; shown?: ChannelDetails; isOwner: boolean }> {
  const account = await client.account();
  const addresses = account.channels.map(({ address }) => address);
  const chosen =
    [account.address, ...addresses].find((address) => address.toLowerCase() === wanted?.toLowerCase()) ?? addresses[0];
  const isOwner = account.channels.some(({ address, role }) => address === chosen && role === "owner");
  return { addresses, isOwner, shown: chosen && addresses.includes(chosen) ? await client.channel(chosen) : undefined };
}

function Switcher({ addresses, shown }: { addresses: Address[]; shown: Address }): JSX.Element {
  const { client, relayer, address: own } = useSession();
  const others = addresses.filter((address) => address !== own);
  // Until the names are in, or if they cannot be had, the addresses do.
  const details = useAsync(() => Promise.all(others.map((address) => client.channel(address))), [others.join()]).data;
  function open({ currentTarget: { value } }: { currentTarget: HTMLSelectElement }): void {
    if (isAddress(value)) location.assign(linkTo(value));
  }
  return (
    <select class="switcher" name="channel" aria-label="Channel" value={shown} onChange={open}>
      {(addresses.includes(own) || shown === own || hasHub(relayer)) && (
        <option value={own}>
          {addresses.includes(own) || !hasHub(relayer) ? "My own channel" : "Create my own channel"}
        </option>
      )}
      <optgroup label="Other channels I can send for">
        {others.map((address, index) => (
          <option key={address} value={address}>
            {details?.[index]?.name || shortHex(address)}
          </option>
        ))}
      </optgroup>
    </select>
  );
}

/** The view at `#/channel/<address>/<section>`. */
export function Console(): JSX.Element {
  const { client, relayer, address } = useSession();
  const [, wanted, ...path] = route.value;
  const tracker = useChangeTracker();
  const change = tracker.change.value;
  // Reloading, unlike a change of inputs, leaves the view in place, and with it the keyboard's focus.
  const channels = useLive(() => loadChannels(client, wanted), []);
  useEffect(channels.reload, [wanted, path[0], change?.outcome]);

  const { addresses = [], shown } = channels.data ?? {};
  const created = change?.action === "create" && change.outcome === "done";
  return (
    <Page
      title="My channel"
      description={
        channels.data && !shown && hasHub(relayer) && "Create a channel, and notify the wallets that subscribe to it."
      }
      actions={
        addresses.some((each) => each !== address) && (
          <Switcher addresses={addresses} shown={shown?.address ?? address} />
        )
      }
    >
      {change && <ChangeProgress change={change} onDismiss={() => tracker.dismiss()} />}
      <Loaded from={channels}>
        {({ isOwner }) =>
          shown ? (
            <ChannelView key={shown.address} channel={shown} isOwner={isOwner} path={path} onChange={channels.reload} />
          ) : !hasHub(relayer) ? (
            <Empty icon={Megaphone} title="This account has no channel here">
              The operator of this relayer lists its channels, and who sends for them, in its config. Ask them to add
              your address.
            </Empty>
          ) : (
            // Hidden and not removed, so that a refusal does not lose what was typed.
            <div hidden={tracker.busy || created}>
              <CreateChannel />
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}
