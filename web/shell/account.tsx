import { ChevronsUpDown, LogOut, QrCode } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { signOut } from "../session/connection.ts";
import { pairedAccounts } from "../session/paired-accounts.ts";
import { chainName, chainOf, useSession } from "../session/session.ts";
import { testAccounts } from "../session/test-accounts.ts";
import { browserWallets } from "../session/wallets.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { shortHex } from "../ui/format.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { useAction } from "../ui/use-async.ts";
import { WalletList } from "./wallet-list.tsx";

function AccountDialog({ onClose }: { onClose(): void }): JSX.Element {
  const { address, walletName, paired, chainId, relayer, switchChain } = useSession();
  const [switching, leaving] = [useAction(switchChain), useAction(signOut)];
  const others = [...browserWallets.value, ...pairedAccounts.value, ...testAccounts(relayer)].filter(
    ({ name }) => name !== walletName,
  );
  const followed = chainOf(relayer, chainId);
  const hint = followed
    ? "Your inbox is the same on every chain."
    : "This relayer does not follow that chain. Your inbox works all the same.";
  return (
    <Dialog title={walletName} onClose={onClose}>
      <p class="small muted">
        <code class="whole-hash">{address}</code>
      </p>
      {!paired && relayer.chains.length > 0 && (
        <Field label="Chain" hint={hint}>
          {(control) => (
            <select
              {...control}
              name="chain"
              value={chainId}
              onChange={(event) => switching.run(Number(event.currentTarget.value))}
            >
              {!followed && <option value={chainId}>{chainName(relayer, chainId)}</option>}
              {relayer.chains.map((chain) => (
                <option key={chain.chainId} value={chain.chainId}>
                  {chain.name}
                </option>
              ))}
            </select>
          )}
        </Field>
      )}
      {others.length > 0 && (
        <div class="field">
          <h3 class="field-label">Switch to</h3>
          <WalletList wallets={others} relayer={relayer} />
        </div>
      )}
      <a class="button" href="#/pair">
        <QrCode /> Add a wallet with a code
      </a>
      <ErrorNotice error={leaving.error ?? switching.error} />
      <div class="row between">
        <Button variant="danger" icon={LogOut} busy={leaving.busy} onClick={() => leaving.run()}>
          Sign out
        </Button>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}

/** Who is connected and on which chain, and the way to change either. */
export function Account(): JSX.Element {
  const { address, paired, chainId, relayer } = useSession();
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="button account" aria-haspopup="dialog" onClick={() => setOpen(true)}>
        <span class="grow">
          <span class="visually-hidden">Account </span>
          <span class="mono">{shortHex(address)}</span>{" "}
          {!paired && relayer.chains.length > 0 && (
            <span class="small muted truncate">{chainName(relayer, chainId)}</span>
          )}
        </span>
        <ChevronsUpDown />
      </button>
      {open && <AccountDialog onClose={() => setOpen(false)} />}
    </>
  );
}
