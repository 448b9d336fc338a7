import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ApiKeyInfo, ChannelDetails } from "../../../sdk/index.ts";
import { relayerUrl } from "../../session/connection.ts";
import { useSession } from "../../session/session.ts";
import { Badge } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm, Dialog } from "../../ui/dialog.tsx";
import { Form, Input } from "../../ui/form.tsx";
import { shortHex } from "../../ui/format.ts";
import { ErrorNotice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { useAction, useAsync } from "../../ui/use-async.ts";
import { moment } from "../parts/format.ts";
import { Snippet } from "../parts/snippet.tsx";

export function ApiKeys({ channel: { address: channel, delegates } }: { channel: ChannelDetails }): JSX.Element {
  const { client, address } = useSession();
  // A delegate's keys end when it is removed.
  const keys = useAsync(() => client.apiKeys(channel), [channel, delegates.length]);
  const [name, setName] = useState("");
  const [secret, setSecret] = useState<string>();
  const [leaving, setLeaving] = useState<ApiKeyInfo>();
  const creating = useAction(async () => {
    setSecret((await client.createApiKey(channel, name)).key);
    setName("");
    keys.reload();
  });
  // It names a recipient, so that trying a key out does not notify every subscriber.
  const body = JSON.stringify({ to: address, title: "Hello from curl" });
  const curl = `curl ${relayerUrl}v1/channels/${channel}/notifications -H 'Authorization: Bearer ${secret}' --json '${body}'`;

  const entry = (key: ApiKeyInfo): JSX.Element => (
    <li key={key.id}>
      <div class="grow">
        <p>
          <bdi>{key.name}</bdi> {!key.active && <Badge>No longer works</Badge>}
        </p>
        <p class="small muted">
          Created by {key.createdBy === address ? "you" : shortHex(key.createdBy)}, {moment(key.createdAt)}
        </p>
      </div>
      <Button small variant="danger" aria-label={`Revoke ${key.name}`} onClick={() => setLeaving(key)}>
        Revoke
      </Button>
    </li>
  );
  return (
    <Card
      title="API keys"
      description="A key lets your backend send for this channel and read its reports, with no wallet."
    >
      <Loaded from={keys}>
        {(list) =>
          list.length > 0 ? <ul class="entries">{list.map(entry)}</ul> : <p class="muted">There are no keys.</p>
        }
      </Loaded>
      <Form onSubmit={creating.run}>
        <Input
          label="Name of a new key"
          name="key"
          required
          maxLength={100}
          placeholder="Production backend"
          value={name}
          onChange={setName}
        />
        <ErrorNotice error={creating.error} />
        <div class="row end">
          <Button type="submit" busy={creating.busy}>
            Create key
          </Button>
        </div>
      </Form>
      {secret && (
        <Dialog title="Copy your key now" onClose={() => setSecret(undefined)}>
          <p class="muted">It is shown only this once. Whoever has it can send for the channel.</p>
          <Snippet label="Key" text={secret} />
          <Snippet label="Send yourself a test" text={curl} />
          <div class="row end">
            <Button variant="primary" onClick={() => setSecret(undefined)}>
              Done
            </Button>
          </div>
        </Dialog>
      )}
      {leaving && (
        <Confirm
          danger
          title="Revoke this key?"
          confirm="Revoke key"
          onConfirm={() => client.revokeApiKey(channel, leaving.id).then(keys.reload)}
          onClose={() => setLeaving(undefined)}
        >
          <p>
            Whatever uses <bdi>{leaving.name}</bdi> stops working at once.
          </p>
        </Confirm>
      )}
    </Card>
  );
}
