import { UserPlus, Users } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Channel, SubscriberInfo } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Badge } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { LoadMore } from "../../ui/load-more.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { usePages } from "../../ui/use-pages.ts";
import { logLink } from "../links.ts";
import { AccountLink } from "../parts/account-link.tsx";
import { AccountSearch } from "../parts/account-search.tsx";
import { shortMoment } from "../parts/format.ts";
import { Table } from "../parts/table.tsx";
import { BellSnippet, InvitationLink } from "./invite.tsx";
import { limitsIn, transportName } from "./words.ts";

function Row({ channel, info }: { channel: Channel; info: SubscriberInfo }): JSX.Element {
  const { account, since, transports, settings } = info;
  const own = settings.filter((setting, index) => JSON.stringify(setting) !== JSON.stringify(channel.settings[index]));
  const changes = own.map((setting) => limitsIn({ settings: [setting] })[0] ?? `${setting.description}: on`);
  return (
    <tr>
      <td>
        <AccountLink channel={channel.address} account={account} />
      </td>
      <td>
        {transports.length > 0 ? transports.map(transportName).join(", ") : <Badge tone="warning">Inbox only</Badge>}
      </td>
      <td class="muted">{since && <time dateTime={since}>{shortMoment(since)}</time>}</td>
      {channel.settings.length > 0 && (
        <td class={changes.length > 0 ? undefined : "muted"}>
          <bdi>{changes.join("; ") || "Defaults"}</bdi>
        </td>
      )}
    </tr>
  );
}

export function Subscribers({ channel }: { channel: Channel }): JSX.Element {
  const { client } = useSession();
  const { address } = channel;
  const [inviting, setInviting] = useState(false);
  const list = usePages(
    async (cursor) => {
      const { details = [], next } = await client.subscribers(address, { cursor, limit: 50, details: true });
      return { items: details, next };
    },
    [address],
  );
  const invite = (
    <Button variant="primary" icon={UserPlus} onClick={() => setInviting(true)}>
      Invite
    </Button>
  );
  const columns = ["Account", "Reached by", "Subscribed", ...(channel.settings.length > 0 ? ["Categories"] : [])];
  return (
    <>
      <Loaded from={list}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty icon={Users} title="No subscribers yet" action={invite}>
              Share the channel's invitation link, or put the bell on your site.
            </Empty>
          ) : (
            <>
              <div class="subscribers-bar">
                <AccountSearch
                  label="Look up an account"
                  onSearch={(account) => account && location.assign(logLink(address, { account }))}
                />
                {invite}
              </div>
              <Table name="subscribers" label="Subscribers" columns={columns}>
                {items.map((info) => (
                  <Row key={info.account} channel={channel} info={info} />
                ))}
              </Table>
              {next && <LoadMore more={list.more} />}
            </>
          )
        }
      </Loaded>
      {inviting && (
        <Dialog title="Invite subscribers" onClose={() => setInviting(false)}>
          <div class="stack tight">
            <InvitationLink channel={address} />
          </div>
          <div class="stack tight">
            <BellSnippet channel={address} />
          </div>
          <div class="row end">
            <Button variant="primary" onClick={() => setInviting(false)}>
              Done
            </Button>
          </div>
        </Dialog>
      )}
    </>
  );
}
