import { FlaskConical, Link, Wallet as WalletIcon } from "lucide-preact";
import type { JSX } from "preact";
import type { RelayerInfo } from "../../sdk/index.ts";
import { attempt, connect } from "../session/connection.ts";
import type { PairedAccount } from "../session/paired-accounts.ts";
import { browserWallets, type Wallet } from "../session/wallets.ts";
import { Button } from "../ui/button.tsx";

export function WalletList({
  wallets,
  relayer,
  prefix,
  onPick = (wallet) => connect(wallet, relayer),
}: {
  wallets: (Wallet | PairedAccount)[];
  relayer: RelayerInfo;
  /** Goes before each name, and says what picking it does. */
  prefix?: string;
  onPick?(wallet: Wallet | PairedAccount): unknown;
}): JSX.Element {
  return (
    <div class="wallets stack tight">
      {wallets.map((wallet) => {
        const busy = attempt.value.wallet?.id === wallet.id;
        const Icon = "token" in wallet ? Link : browserWallets.value.includes(wallet) ? WalletIcon : FlaskConical;
        return (
          <Button
            key={wallet.id}
            variant={prefix && wallets.length === 1 ? "primary" : "secondary"}
            busy={busy}
            onClick={() => onPick(wallet)}
          >
            {!busy &&
              ("icon" in wallet && wallet.icon ? <img src={wallet.icon} alt="" width="20" height="20" /> : <Icon />)}
            <span class="truncate">{prefix ? `${prefix} ${wallet.name}` : wallet.name}</span>
          </Button>
        );
      })}
    </div>
  );
}
