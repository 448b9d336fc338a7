import type { Bell, SignedIn, State, Task } from "./bell.ts";
import { bellIcon, element, setChildren, setText } from "./dom.ts";
import { MOST_UNREAD } from "./feed.ts";
import { Row } from "./row.ts";
import { styleSheet } from "./styles.ts";

const GAP_PX = 8;

/** The heading and the text that stand in place of the list, if there is none. */
function placeholder({ state, channel }: Bell): [string, string] | undefined {
  const name = channel?.name || "this channel";
  if (state.name === "loading") return ["", "Loading…"];
  if (state.name === "failed") return ["Notifications are unavailable", state.reason];
  if (state.name === "signed-out") {
    return state.wallets.length > 0
      ? [`Hear from ${name}`, "Sign in with your wallet to see your notifications. It costs nothing."]
      : ["No wallet found", "Install a browser wallet, or open this page in your wallet's app."];
  }
  if (state.feed.notifications.length > 0) return undefined;
  if (state.feed.subscribed) return ["Nothing yet", `Notifications from ${name} will appear here.`];
  return state.channel.state === "active"
    ? ["You are not subscribed", `Subscribe to hear from ${name}. It takes no gas.`]
    : ["This channel is not active", "It sends no notifications at present."];
}

/** Buttons that are replaced under a pointer lose its click. */
function sameChoices(state: State, shown: State | undefined): boolean {
  if (state.name !== "signed-out" || shown?.name !== "signed-out") return state === shown;
  const { wallets } = shown;
  return (
    state.wallets.length === wallets.length && state.wallets.every(({ signer }, at) => signer === wallets[at]?.signer)
  );
}

const action = (kind: string, label = ""): HTMLButtonElement =>
  element("button", { class: kind, part: "action" }, label);

/** The shadow tree. Its nodes are kept and updated, so that focus and scroll outlive each change. */
export class View {
  readonly #root: ShadowRoot;
  readonly #badge = element("span", { class: "badge", part: "badge", "aria-hidden": "true", hidden: "" });
  readonly #button = element(
    "button",
    { class: "bell", part: "button", popovertarget: "panel", "aria-haspopup": "dialog", "aria-label": "Notifications" },
    bellIcon(),
    this.#badge,
  );
  readonly #announcer = element("span", { class: "unseen", role: "status" });
  readonly #title = element("h2", { id: "title", dir: "auto" }, "Notifications");
  readonly #readAll = action("quiet", "Mark all read");
  readonly #heading = element("h3");
  readonly #text = element("p");
  readonly #choices = element("div", { class: "choices" });
  readonly #retry = action("plain", "Try again");
  readonly #placeholder = element(
    "div",
    { class: "placeholder" },
    bellIcon(),
    element("div", { role: "status" }, this.#heading, this.#text),
    this.#choices,
  );
  readonly #list = element("ul");
  readonly #more = action("quiet more", "Load more");
  readonly #scroller = element("div", { class: "scroller" }, this.#placeholder, this.#list, this.#more);
  readonly #problem = element("p", { class: "problem", role: "alert" });
  readonly #subscribe = action("primary");
  readonly #push = action("plain");
  readonly #signOut = action("quiet", "Sign out");
  readonly #footer = element("div", { class: "footer", part: "footer" }, this.#subscribe, this.#push, this.#signOut);
  readonly #panel = element(
    "div",
    { id: "panel", part: "panel", popover: "auto", role: "dialog", "aria-labelledby": "title", tabindex: "-1" },
    element("div", { class: "header", part: "header" }, this.#title, this.#readAll),
    this.#scroller,
    this.#problem,
    this.#footer,
  );
  #rows = new Map<string, Row>();
  #shown: State | undefined;

  constructor(root: ShadowRoot) {
    this.#root = root;
    root.adoptedStyleSheets = [styleSheet()];
    root.append(this.#button, this.#panel, this.#announcer);
    this.#panel.autofocus = true;
    this.#panel.addEventListener("beforetoggle", ({ newState }) => {
      if (newState === "open") this.#place();
      // Chromium does not return the focus from a popover that is inside a shadow tree.
      else if (this.#panel.contains(root.activeElement)) this.#button.focus();
    });
    this.#scroller.tabIndex = 0;
    this.#scroller.role = "group";
    this.#scroller.ariaLabel = "Notifications";
  }

  /** Keeps the open panel beside the bell. */
  followViewport(signal: AbortSignal): void {
    const place = (): unknown => this.#panel.matches(":popover-open") && this.#place();
    for (const type of ["resize", "scroll"]) addEventListener(type, place, { signal, capture: true, passive: true });
  }

  show(bell: Bell): void {
    const { state } = bell;
    const focused = this.#root.activeElement;
    const signedIn = state.name === "signed-in" ? state : undefined;
    this.#panel.ontoggle = ({ newState }) => newState === "open" && bell.refresh();
    setText(this.#title, bell.channel?.name || "Notifications");
    setText(this.#problem, bell.problem ?? "");

    this.#showCount(signedIn?.feed.unread ?? 0);
    this.#showPlaceholder(bell);
    this.#showList(bell, signedIn);
    this.#footer.hidden = !signedIn;
    if (signedIn) this.#showActions(bell, signedIn);
    this.#shown = state;

    // The focus stays in the panel when what had it is hidden or removed.
    if (focused && !(this.#root.activeElement ?? focused).checkVisibility()) this.#panel.focus();
  }

  #showCount(unread: number): void {
    const count = unread > MOST_UNREAD ? `${MOST_UNREAD}+` : String(unread);
    setText(this.#badge, count);
    setText(this.#announcer, unread > 0 ? `${count} unread notification${unread === 1 ? "" : "s"}` : "");
    this.#button.ariaLabel = unread > 0 ? `Notifications, ${count} unread` : "Notifications";
    this.#badge.hidden = this.#readAll.hidden = unread === 0;
  }

  #showPlaceholder(bell: Bell): void {
    const { state } = bell;
    const words = placeholder(bell);
    const waiting = bell.busy.has("sign-in") && state.name === "signed-out";
    this.#placeholder.hidden = !words;
    this.#placeholder.dataset.state = state.name;
    this.#heading.hidden = !words?.[0];
    setText(this.#heading, words?.[0] ?? "");
    setText(this.#text, waiting ? "Confirm in your wallet…" : (words?.[1] ?? ""));

    if (!sameChoices(state, this.#shown)) {
      const wallets = (state.name === "signed-out" ? state.wallets : []).map(({ name, signer }, _index, all) => {
        const button = action(all.length === 1 ? "primary" : "plain", name ? `Sign in with ${name}` : "Sign in");
        button.onclick = () => bell.signIn(signer);
        return button;
      });
      this.#retry.onclick = () => bell.start();
      setChildren(this.#choices, state.name === "failed" ? [this.#retry] : wallets);
    }
    for (const choice of this.#choices.children) choice.ariaDisabled = String(waiting);
  }

  #showList(bell: Bell, state: SignedIn | undefined): void {
    const kept = state === this.#shown ? this.#rows : undefined;
    this.#rows = new Map(
      state?.feed.notifications.map((notification) => {
        const row = kept?.get(notification.id) ?? new Row(notification, () => bell.markRead(state, notification.id));
        row.show(notification);
        return [notification.id, row];
      }),
    );
    setChildren(
      this.#list,
      [...this.#rows.values()].map(({ node }) => node),
    );
    this.#list.hidden = this.#rows.size === 0;
    this.#more.hidden = !state?.feed.hasMore;
  }

  #showActions(bell: Bell, state: SignedIn): void {
    const { subscribed, pushing } = state.feed;
    const bind = (button: HTMLButtonElement, task: Task, [idle, busy]: [string, string], onClick: () => void): void => {
      setText(button, bell.busy.has(task) ? busy : idle);
      // `disabled` would take the focus from it.
      button.ariaDisabled = String(bell.busy.has(task));
      button.onclick = onClick;
    };
    bind(this.#subscribe, "subscription", [subscribed ? "Unsubscribe" : "Subscribe", "Confirming…"], () =>
      bell.toggleSubscription(state),
    );
    bind(this.#push, "push", [pushing ? "Turn off push" : "Turn on push", "Waiting…"], () => bell.togglePush(state));
    bind(this.#more, "more", ["Load more", "Loading…"], () => bell.loadMore(state));
    bind(this.#signOut, "sign-out", ["Sign out", "Sign out"], () => bell.signOut(state));
    this.#readAll.onclick = () => bell.markRead(state);

    this.#signOut.title = `Signed in as ${state.account}`;
    this.#subscribe.className = subscribed ? "plain" : "primary";
    this.#subscribe.hidden = !subscribed && state.channel.state !== "active";
    this.#push.hidden = !bell.offersPush || !(subscribed || pushing);
  }

  /** Below the bell, or above it where there is more room. The style sheet keeps it inside the viewport. */
  #place(): void {
    const { top, bottom, right } = this.#button.getBoundingClientRect();
    const above = top > innerHeight - bottom;
    this.#panel.classList.toggle("above", above);
    this.#panel.style.setProperty("--offset", `${(above ? innerHeight - top : bottom) + GAP_PX}px`);
    this.#panel.style.setProperty("--edge", `${right}px`);
  }
}
