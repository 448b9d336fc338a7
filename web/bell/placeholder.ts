import { signIn, subscribe } from "./actions.ts";
import type { Bell } from "./bell.ts";
import { action, element, icon, setBusy, setChildren, setText } from "./dom.ts";
import type { WalletChoice } from "./wallets.ts";
import { type Say, sayError } from "./words.ts";

/** The heading and the text, or nothing if there is a list to show. */
function wordsOf({ state, channel, signer }: Bell, say: Say): [string, string] | undefined {
  const values = { channel: channel?.name || say("thisChannel") };
  const pair = (
    name: "welcome" | "disconnected" | "noWallet" | "empty" | "unsubscribed" | "inactive",
  ): [string, string] => [say(`${name}Title`, values), say(`${name}Text`, values)];
  if (state.name === "loading") return ["", say("loading")];
  if (state.name === "failed") return [say("failedTitle"), sayError(say, state.error)];
  if (state.name === "signed-out" && state.wallets.length === 0)
    return pair(signer === null ? "disconnected" : "noWallet");
  if (state.name === "signed-in" && state.feed.notifications.length > 0) return undefined;
  if (channel?.state !== "active") return pair("inactive");
  if (state.name === "signed-out") return pair("welcome");
  return pair(state.feed.subscribed ? "empty" : "unsubscribed");
}

interface WalletButtons {
  start: HTMLButtonElement;
  enter: HTMLButtonElement;
}

/** What stands in place of the list: the invitation to subscribe, an empty inbox or a failure. */
export class Placeholder {
  readonly #heading = element("h3");
  readonly #text = element("p");
  readonly #retry = action("plain");
  readonly #choices = element("div", { class: "choices" });
  readonly #already = element("span");
  readonly #others = element("div", { class: "others" });
  readonly node = element(
    "div",
    { class: "placeholder" },
    icon("bell"),
    element("div", { role: "status" }, this.#heading, this.#text),
    this.#choices,
    this.#others,
  );
  /** Buttons that are replaced under a pointer lose its click. */
  readonly #buttons = new WeakMap<object, WalletButtons>();

  show(bell: Bell, say: Say): void {
    const { state, tasks, channel } = bell;
    const [heading = "", text = ""] = wordsOf(bell, say) ?? [];
    const waiting = state.name === "signed-out" && tasks.busy.size > 0;
    this.node.hidden = state.name === "signed-in" && state.feed.notifications.length > 0;
    this.node.dataset.state = state.name;
    this.#heading.hidden = heading === "";
    setText(this.#heading, heading);
    setText(this.#text, waiting ? say("confirmInWallet") : text);
    setText(this.#retry, say("retry"));
    this.#retry.onclick = () => bell.start();

    const wallets = state.name === "signed-out" ? state.wallets : [];
    const buttons = wallets.map((wallet) => this.#buttonsOf(bell, wallet, wallets.length === 1, say));
    for (const button of buttons.flatMap(({ start, enter }) => [start, enter])) {
      setBusy(button, waiting);
      if (waiting) button.onclick = null;
    }
    const starts = channel?.state === "active" ? buttons.map(({ start }) => start) : [];
    setChildren(this.#choices, state.name === "failed" ? [this.#retry] : starts);
    setText(this.#already, say("alreadySubscribed"));
    setChildren(this.#others, buttons.length > 0 ? [this.#already, ...buttons.map(({ enter }) => enter)] : []);
  }

  #buttonsOf(bell: Bell, { name, signer }: WalletChoice, alone: boolean, say: Say): WalletButtons {
    const buttons = this.#buttons.get(signer) ?? { start: action(""), enter: action("link") };
    this.#buttons.set(signer, buttons);
    const { start, enter } = buttons;
    start.className = alone ? "primary" : "plain";
    setText(start, alone || !name ? say("start") : say("startWith", { wallet: name }));
    setText(enter, name ? say("signInWith", { wallet: name }) : say("signIn"));
    // The app may since have given the bell another signer for the same account.
    start.onclick = () => subscribe(bell, bell.signer ?? signer);
    enter.onclick = () => signIn(bell, bell.signer ?? signer);
    return buttons;
  }
}
