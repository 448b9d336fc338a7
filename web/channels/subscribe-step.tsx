import { BellPlus, QrCode } from "lucide-preact";
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Address } from "viem";
import type { Client, RelayerInfo, Subscription } from "../../sdk/index.ts";
import { attempt, connect, pair, session } from "../session/connection.ts";
import { type PairedAccount, pairedAccounts } from "../session/paired-accounts.ts";
import { testAccounts } from "../session/test-accounts.ts";
import { browserWallets, type Wallet } from "../session/wallets.ts";
import { CodeForm } from "../shell/pairing.tsx";
import { WalletList } from "../shell/wallet-list.tsx";
import { Button } from "../ui/button.tsx";
import { shortHex } from "../ui/format.ts";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Loading } from "../ui/states.tsx";
import { type Action, type Async, useAction, useAsync } from "../ui/use-async.ts";
import { SettingsButton } from "./settings-dialog.tsx";
import { Step } from "./step.tsx";

/** Where the signed-in account, if there is one, stands with a channel. */
export interface Subscribing {
  subscription: Subscription | undefined;
  lookup: Async<unknown>;
  joining: Action<[]>;
  leaving: Action<[]>;
  refresh(): Promise<void>;
}

export function useSubscribing(channel: Address, onChange: () => void): Subscribing {
  const find = async (client: Client | undefined): Promise<{ found?: Subscription }> => ({
    found: (await client?.subscriptions())?.find((each) => each.channel.address === channel),
  });
  const lookup = useAsync(() => find(session.value?.client), [session.value?.client]);
  // An action that began before the sign-in must update the lookup that came with it.
  const latest = useRef(lookup);
  latest.current = lookup;

  async function refresh(): Promise<void> {
    const client = session.value?.client;
    const fresh = await find(client);
    if (client === session.value?.client) latest.current.update(() => fresh);
    latest.current.reload();
    onChange();
  }
  const joining = useAction(async () => {
    const client = session.value?.client;
    // Off chain, the sign-in is the only signature. A subscriber who follows the link again is left as they are.
    if (client && !(await find(client)).found) await client.subscribe(channel, { via: "off-chain" });
    await refresh();
  });
  const leaving = useAction(async () => session.value?.client.unsubscribe(channel).finally(refresh));
  return { subscription: lookup.data?.found, lookup, joining, leaving, refresh };
}

export function Subscribed(props: { subscription: Subscription; subscribing: Subscribing }): JSX.Element {
  const { leaving, refresh } = props.subscribing;
  return (
    <>
      <div class="row">
        <SettingsButton subscription={props.subscription} onSaved={refresh} />
        <Button small busy={leaving.busy} onClick={() => leaving.run()}>
          Unsubscribe
        </Button>
      </div>
      <ErrorNotice error={leaving.error} />
    </>
  );
}

function SignIn({ relayer, onSignedIn }: { relayer: RelayerInfo; onSignedIn(): Promise<void> }): JSX.Element {
  const [byCode, setByCode] = useState(false);
  if (byCode) {
    const onCode = (code: string): Promise<void> => pair(code, relayer).then(onSignedIn);
    return <CodeForm submit="Subscribe" onCode={onCode} onCancel={() => setByCode(false)} />;
  }
  const own = [...browserWallets.value, ...pairedAccounts.value];
  const onPick = async (wallet: Wallet | PairedAccount): Promise<unknown> =>
    (await connect(wallet, relayer)) && onSignedIn();
  return (
    <div class="stack tight">
      {own.length === 0 && (
        <Notice title="This browser has no wallet">
          Open this link where your wallet is, and subscribe there. You then get a code that brings the notifications
          here.
        </Notice>
      )}
      {own.length > 0 && <WalletList wallets={own} prefix="Subscribe with" {...{ relayer, onPick }} />}
      {relayer.dev && <WalletList wallets={testAccounts(relayer)} {...{ relayer, onPick }} />}
      <Button variant={own.length > 0 ? "quiet" : "secondary"} icon={QrCode} onClick={() => setByCode(true)}>
        I have a pairing code
      </Button>
      <ErrorNotice error={attempt.value.error} />
    </div>
  );
}

export function SubscribeStep({
  relayer,
  subscribing,
}: {
  relayer: RelayerInfo;
  subscribing: Subscribing;
}): JSX.Element {
  const { subscription, lookup, joining } = subscribing;
  if (!session.value) {
    const description = "You sign one message. It sends no transaction and costs nothing.";
    return (
      <Step number={1} state="now" title="Subscribe" description={description}>
        <SignIn relayer={relayer} onSignedIn={joining.run} />
      </Step>
    );
  }

  const account = shortHex(session.value.address);
  if (subscription) {
    return (
      <Step number={1} state="done" title="Subscribed" description={`What it sends goes to the inbox of ${account}.`}>
        <Subscribed subscription={subscription} subscribing={subscribing} />
      </Step>
    );
  }
  return (
    <Step number={1} state="now" title="Subscribe" description={`As ${account}. It is free, and needs no signature.`}>
      {lookup.data ? (
        <Button variant="primary" icon={BellPlus} busy={joining.busy} onClick={() => joining.run()}>
          Subscribe
        </Button>
      ) : (
        !lookup.error && <Loading />
      )}
      <ErrorNotice error={lookup.error} retry={lookup.reload} />
      <ErrorNotice error={joining.error} />
    </Step>
  );
}
