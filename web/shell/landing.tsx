import { Compass, Fuel, LockKeyhole, QrCode, Waypoints } from "lucide-preact";
import type { JSX } from "preact";
import type { RelayerInfo } from "../../sdk/index.ts";
import { branding } from "../session/branding.ts";
import { attempt } from "../session/connection.ts";
import { pairedAccounts } from "../session/paired-accounts.ts";
import { testAccounts } from "../session/test-accounts.ts";
import { browserWallets } from "../session/wallets.ts";
import { Card } from "../ui/card.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Brand } from "./brand.tsx";
import { WalletList } from "./wallet-list.tsx";

const POINTS = [
  { icon: Fuel, title: "Subscribe with no gas", text: "Pick your channels, and what each may tell you." },
  {
    icon: Waypoints,
    title: "One inbox for every chain",
    text: "Subscribe once, and hear from a dApp wherever it runs.",
  },
  {
    icon: LockKeyhole,
    title: "Pushed to your devices",
    text: "Encrypted on the way to your browser or phone, with no account to create.",
  },
];

export function Landing({ relayer }: { relayer: RelayerInfo }): JSX.Element {
  const wallets = [...browserWallets.value, ...pairedAccounts.value];
  return (
    <main class="outside landing">
      <div class="landing-pitch stack">
        <Brand />
        <h1>Know when something happens on chain.</h1>
        <p class="muted">
          A loan at risk, a vote about to close, a payment that arrived. Choose what you want to hear about, and{" "}
          {branding.name} tells you.
        </p>
        <p>
          <a class="button" href="#/channels">
            <Compass /> Browse channels
          </a>
        </p>
      </div>
      <div class="landing-connect stack">
        <Card title="Connect a wallet" description="You sign one message. It sends no transaction and costs nothing.">
          {wallets.length > 0 ? (
            <WalletList wallets={wallets} relayer={relayer} />
          ) : (
            <Notice>
              This browser has no wallet. Install one, or sign in with a code from a browser that has yours.
            </Notice>
          )}
          <a class="button" href="#/pair">
            <QrCode /> Sign in with a code
          </a>
          <ErrorNotice error={attempt.value.error} />
        </Card>
        {relayer.dev && (
          <Card
            title="Or try a test account"
            description="Run a channel with one, and subscribe with another. Their keys are public."
          >
            <WalletList wallets={testAccounts(relayer)} relayer={relayer} />
          </Card>
        )}
      </div>
      <ul class="landing-points stack">
        {POINTS.map(({ icon: Icon, title, text }) => (
          <li key={title} class="media">
            <span class="avatar tone-accent">
              <Icon />
            </span>
            <div class="grow">
              <strong>{title}</strong>
              <p class="muted">{text}</p>
            </div>
          </li>
        ))}
      </ul>
    </main>
  );
}
