import { QrCode } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SignInInfo } from "../../sdk/index.ts";
import { chainName, useSession } from "../session/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Confirm } from "../ui/dialog.tsx";
import { Loaded } from "../ui/states.tsx";
import { Time } from "../ui/time.tsx";
import { useAsync } from "../ui/use-async.ts";
import { ListRow } from "./list-row.tsx";
import { deviceIcon } from "./media.ts";
import { PairDialog } from "./pair-dialog.tsx";

function SignInRow({ signIn, onEnded }: { signIn: SignInInfo; onEnded(): void }): JSX.Element {
  const session = useSession();
  const { id, label = "Unknown app", current, paired, reader, site, chainId, createdAt, expiresAt } = signIn;
  const [ending, setEnding] = useState(false);
  const title = (
    <>
      {label} {current && <Badge tone="accent">This browser</Badge>} {reader && <Badge>Inbox only</Badge>}
    </>
  );
  const details = (
    <>
      {paired ? "Paired" : "Signed in"} {createdAt && <Time value={createdAt} />}
      {site && site !== location.host && ` at ${site}`}
      {chainId !== undefined && ` on ${chainName(session.relayer, chainId)}`} · Expires <Time value={expiresAt} />
    </>
  );
  const actions = !current && !session.paired && (
    <Button small variant="danger" onClick={() => setEnding(true)}>
      Sign out
    </Button>
  );
  return (
    <ListRow class="sign-in" icon={deviceIcon(label)} {...{ title, details, actions }}>
      {ending && (
        <Confirm
          title={`Sign ${label} out?`}
          confirm="Sign out"
          danger
          onConfirm={() => session.client.endSignIn(id).then(onEnded)}
          onClose={() => setEnding(false)}
        >
          It can no longer read your inbox, and its pushes stop. E-mail addresses and chats that it added stay.
        </Confirm>
      )}
    </ListRow>
  );
}

/** `onChange` hears that the account's devices may have changed. */
export function SignIns({ onChange }: { onChange(): void }): JSX.Element {
  const { client, paired } = useSession();
  const signIns = useAsync(() => client.signIns(), []);
  const [pairing, setPairing] = useState(false);
  function reload(): void {
    setPairing(false);
    signIns.reload();
    onChange();
  }
  return (
    <Card
      title="Where you are signed in"
      description={
        paired
          ? "Manage these from the browser that has your wallet."
          : "These can read your inbox. A phone needs no wallet: pair it with a code."
      }
      actions={
        !paired && (
          <Button icon={QrCode} onClick={() => setPairing(true)}>
            Pair a phone
          </Button>
        )
      }
    >
      <Loaded from={signIns}>
        {(list) => (
          <ul class="stack">
            {list.map((signIn) => (
              <SignInRow key={signIn.id} signIn={signIn} onEnded={reload} />
            ))}
          </ul>
        )}
      </Loaded>
      {pairing && <PairDialog onClose={reload} />}
    </Card>
  );
}
