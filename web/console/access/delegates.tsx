import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { hasComm } from "../../../sdk/chains.ts";
import type { ChannelDetails } from "../../../sdk/index.ts";
import { activeChainId, chainName, useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/dialog.tsx";
import { Form, Input } from "../../ui/form.tsx";
import { messageOf, shortHex } from "../../ui/format.ts";
import { useAction } from "../../ui/use-async.ts";

export function Delegates({ channel, onChange }: { channel: ChannelDetails; onChange(): void }): JSX.Element {
  const session = useSession();
  const { client, relayer } = session;
  const chains = relayer.chains.filter(hasComm);
  const chainId = activeChainId(session, chains);
  const [typed, setTyped] = useState("");
  const [leaving, setLeaving] = useState<ChannelDetails["delegates"][number]>();
  const adding = useAction(async () => {
    await client.addDelegate(typed, { chainId });
    setTyped("");
    onChange();
  });
  return (
    <Card
      title="Delegates"
      description="Other accounts and contracts that may send for this channel. They cannot change it."
    >
      {channel.delegates.length === 0 ? (
        <p class="muted">There are no delegates.</p>
      ) : (
        <ul class="entries">
          {channel.delegates.map((delegate) => (
            <li key={`${delegate.chainId}:${delegate.address}`}>
              <div class="grow">
                <p class="mono">{delegate.address}</p>
                <p class="small muted">
                  {delegate.chainId === 0 ? "In the relayer's config" : `On ${chainName(relayer, delegate.chainId)}`}
                </p>
              </div>
              {delegate.chainId !== 0 && (
                <Button
                  small
                  variant="danger"
                  aria-label={`Remove ${shortHex(delegate.address)}`}
                  onClick={() => setLeaving(delegate)}
                >
                  Remove
                </Button>
              )}
            </li>
          ))}
        </ul>
      )}
      {chains.length === 0 ? (
        <p class="small muted">The relayer's operator adds and removes them in its config.</p>
      ) : (
        <Form onSubmit={adding.run}>
          <Input
            label="Address"
            name="delegate"
            required
            spellcheck={false}
            placeholder="0x…"
            value={typed}
            onChange={setTyped}
            hint={`Adding one is a transaction on ${chainName(relayer, chainId)}.`}
            error={adding.error ? messageOf(adding.error) : undefined}
          />
          <div class="row end">
            <Button type="submit" busy={adding.busy}>
              Add delegate
            </Button>
          </div>
        </Form>
      )}
      {leaving && (
        <Confirm
          danger
          title={`Remove ${shortHex(leaving.address)}?`}
          confirm="Remove delegate"
          onConfirm={() => client.removeDelegate(leaving.address, { chainId: leaving.chainId }).then(onChange)}
          onClose={() => setLeaving(undefined)}
        >
          <p>
            Its API keys, and what it has scheduled, end with it. This is a transaction on{" "}
            {chainName(relayer, leaving.chainId)}.
          </p>
        </Confirm>
      )}
    </Card>
  );
}
