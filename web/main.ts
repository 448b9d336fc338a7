import { createClient } from "../sdk/client.ts";
import { subscribeToPush } from "./push.ts";
import { demoSigner, type Signer, walletSigner } from "./signers.ts";

const client = createClient({ url: location.origin });

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element #${id}.`);
  return found;
}

function report(outcome: unknown): void {
  element("status").textContent = outcome instanceof Error ? outcome.message : String(outcome);
}

/** Shows a button. What its action returns or throws becomes the status line. */
function offer(id: string, action: () => Promise<string>): void {
  const button = element(id) as HTMLButtonElement;
  button.hidden = false;
  button.onclick = async () => {
    button.disabled = true;
    await action().then(report, report);
    button.disabled = false;
  };
}

async function showInbox(): Promise<string> {
  const { notifications } = await client.inbox();
  const items = notifications.map(({ title, body }) => {
    const item = document.createElement("li");
    item.append(Object.assign(document.createElement("strong"), { textContent: title }), body);
    return item;
  });
  element("inbox").replaceChildren(...items);
  return items.length === 0 ? "The inbox is empty." : "The inbox is up to date.";
}

async function start(): Promise<void> {
  const { chains, dev, vapidPublicKey } = await client.config();
  const chainId = chains[0]?.chainId;
  if (chainId === undefined) throw new Error("This relayer follows no chain.");

  const enable = async () => {
    await client.addDevice((await subscribeToPush(vapidPublicKey)).toJSON());
    return "Notifications are on in this browser.";
  };

  const signIn = async (signer: Signer) => {
    await client.signIn({ ...signer, chainId });
    for (const id of ["sign-in", "sign-in-demo"]) element(id).hidden = true;
    offer("enable", enable);
    offer("refresh", showInbox);
    await showInbox();
    return `Signed in as ${signer.address}.`;
  };

  offer("sign-in", async () => signIn(await walletSigner()));
  if (dev) offer("sign-in-demo", async () => signIn(await demoSigner()));
}

start().catch(report);
