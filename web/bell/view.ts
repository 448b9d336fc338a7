import { pushObstacle } from "../../sdk/push.ts";
import * as actions from "./actions.ts";
import type { Bell, SignedIn } from "./bell.ts";
import { CategoriesView } from "./categories-view.ts";
import { DestinationsView } from "./destinations-view.ts";
import { action, element, icon, setBusy, setChildren, setText } from "./dom.ts";
import { MOST_UNREAD } from "./feed.ts";
import { Placeholder } from "./placeholder.ts";
import { Row } from "./row.ts";
import { styleSheet } from "./styles.ts";
import type { Task } from "./tasks.ts";
import { type BellWords, type Say, sayError, sayWith, type WordName } from "./words.ts";

const GAP_PX = 8;

/** The nodes that hold what is one account's. They go when it does, with whatever was typed into them. */
interface AccountNodes {
  state: SignedIn;
  rows: Map<string, Row>;
  /** Present while the settings are open. */
  settings?: { categories: CategoriesView; destinations: DestinationsView };
}

/** The shadow tree. Its nodes are kept and updated, so that focus and scroll outlive each change. */
export class View {
  readonly #root: ShadowRoot;
  readonly #badge = element("span", { class: "badge", part: "badge", "aria-hidden": "true", hidden: "" });
  readonly #button = element(
    "button",
    { class: "bell", part: "button", popovertarget: "panel", "aria-haspopup": "dialog" },
    icon("bell"),
    this.#badge,
  );
  readonly #announcer = element("span", { class: "unseen", role: "status" });
  readonly #back = element("button", { class: "tool back", part: "action" }, icon("back"));
  readonly #title = element("h2", { id: "title", dir: "auto" });
  readonly #readAll = action("quiet");
  readonly #toSettings = element("button", { class: "tool", part: "action" }, icon("settings"));
  readonly #placeholder = new Placeholder();
  readonly #list = element("ul");
  readonly #more = action("quiet more");
  readonly #inbox = element("div", {}, this.#placeholder.node, this.#list, this.#more);
  readonly #settings = element("div", { class: "settings" });
  readonly #scroller = element("div", { class: "scroller", tabindex: "0", role: "group" }, this.#inbox, this.#settings);
  readonly #hint = element("p", { class: "hint", role: "status" });
  readonly #problem = element("p", { class: "problem", role: "alert" });
  readonly #subscribe = action("primary");
  readonly #push = action("plain");
  readonly #signOut = action("quiet last");
  readonly #footer = element("div", { class: "footer", part: "footer" }, this.#push, this.#subscribe, this.#signOut);
  readonly #panel = element(
    "div",
    { id: "panel", part: "panel", popover: "auto", role: "dialog", "aria-labelledby": "title", tabindex: "-1" },
    element("div", { class: "header", part: "header" }, this.#back, this.#title, this.#readAll, this.#toSettings),
    this.#scroller,
    this.#hint,
    this.#problem,
    this.#footer,
  );
  #own: AccountNodes | undefined;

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
  }

  /** Keeps the open panel beside the bell. */
  followViewport(signal: AbortSignal): void {
    const place = (): unknown => this.#panel.matches(":popover-open") && this.#place();
    for (const type of ["resize", "scroll"]) addEventListener(type, place, { signal, capture: true, passive: true });
  }

  show(bell: Bell, words: BellWords | undefined): void {
    const { state, tasks } = bell;
    const say = sayWith(words);
    const focused = this.#root.activeElement;
    if (state !== this.#own?.state) this.#own = state.name === "signed-in" ? { state, rows: new Map() } : undefined;
    const own = this.#own;

    this.#panel.ontoggle = ({ newState }) => {
      if (newState === "open") bell.refresh();
      // Whoever has left to fetch a code comes back to its form.
      else if (!own?.state.destinations.adding) this.#openSettings(bell, false);
    };
    setText(this.#title, own?.settings ? say("settings") : bell.channel?.name || say("title"));
    this.#scroller.ariaLabel = say(own?.settings ? "settings" : "title");
    setText(this.#problem, tasks.problem ? sayError(say, tasks.problem.error) : "");
    const isAsking = own && tasks.busy.has("push") && globalThis.Notification?.permission === "default";
    setText(this.#hint, isAsking ? say("allowInBrowser") : "");

    this.#showCount(own?.state.feed.unread ?? 0, say);
    this.#placeholder.show(bell, say);
    this.#showList(bell, say);
    this.#showSettings(bell, say);
    this.#footer.hidden = !own;
    if (own) this.#showActions(bell, own.state, say);

    // The focus stays in the panel when what had it is hidden or removed.
    if (focused && !(this.#root.activeElement ?? focused).checkVisibility()) this.#panel.focus();
  }

  #showCount(unread: number, say: Say): void {
    const count = unread > MOST_UNREAD ? `${MOST_UNREAD}+` : unread;
    setText(this.#badge, String(count));
    setText(this.#announcer, unread > 0 ? say(unread === 1 ? "oneUnread" : "unread", { count }) : "");
    this.#button.ariaLabel = unread > 0 ? say("titleWithUnread", { count }) : say("title");
    this.#badge.hidden = unread === 0;
    this.#readAll.hidden = unread === 0 || this.#own?.settings !== undefined;
    setText(this.#readAll, say("markAllRead"));
  }

  #showList(bell: Bell, say: Say): void {
    const own = this.#own;
    const rows = new Map(
      own?.state.feed.notifications.map((notification) => {
        const { id } = notification;
        const row = own.rows.get(id) ?? new Row(notification, () => actions.markRead(bell, id));
        row.show(notification, say);
        return [id, row];
      }),
    );
    if (own) own.rows = rows;
    setChildren(
      this.#list,
      [...rows.values()].map(({ node }) => node),
    );
    this.#list.hidden = rows.size === 0;
    this.#more.hidden = !own?.state.feed.hasMore;
  }

  #showSettings(bell: Bell, say: Say): void {
    const { state, settings } = this.#own ?? {};
    for (const [button, word] of [
      [this.#toSettings, "settings"],
      [this.#back, "back"],
    ] as const) {
      button.title = button.ariaLabel = say(word);
      button.onclick = () => this.#openSettings(bell, word === "settings");
    }
    this.#toSettings.hidden = !state || settings !== undefined;
    this.#back.hidden = this.#settings.hidden = !settings;
    this.#inbox.hidden = settings !== undefined;
    setChildren(this.#settings, settings ? [settings.categories.node, settings.destinations.node] : []);
    if (!state || !settings) return;
    const { subscribed, settings: chosen } = state.feed;
    // The form for a new destination has the panel to itself.
    settings.categories.show(subscribed && !state.destinations.adding ? chosen : [], say, (changed) =>
      actions.saveSettings(bell, changed),
    );
    settings.destinations.show(bell, state, say);
  }

  #openSettings(bell: Bell, open: boolean): void {
    if (!this.#own || open === (this.#own.settings !== undefined)) return;
    this.#own.settings = open ? { categories: new CategoriesView(), destinations: new DestinationsView() } : undefined;
    bell.act(async ({ destinations }) => (open ? destinations.load() : destinations.cancel()));
    this.#scroller.scrollTop = 0;
    (open ? this.#back : this.#toSettings).focus();
  }

  #showActions(bell: Bell, { feed, channel, account }: SignedIn, say: Say): void {
    const { subscribed, pushing } = feed;
    const bind = (
      button: HTMLElement,
      task: Task,
      [idle, busy]: [WordName, WordName],
      act: (bell: Bell) => unknown,
    ): void => {
      setText(button, say(bell.tasks.busy.has(task) ? busy : idle));
      setBusy(button, bell.tasks.busy.has(task));
      button.onclick = () => act(bell);
    };
    const subscription = subscribed ? "unsubscribe" : "subscribe";
    const push = pushing ? "turnOffPush" : "turnOnPush";
    bind(
      this.#subscribe,
      "subscription",
      [subscription, "confirming"],
      subscribed ? actions.unsubscribe : actions.subscribe,
    );
    bind(this.#push, "push", [push, "waiting"], pushing ? actions.turnOffPush : actions.turnOnPush);
    bind(this.#more, "more", ["loadMore", "loading"], actions.loadMore);
    bind(this.#signOut, "sign-out", ["signOut", "signOut"], actions.signOut);
    this.#readAll.onclick = () => actions.markRead(bell);

    this.#signOut.title = say("signedInAs", { account });
    this.#subscribe.className = subscribed ? "quiet" : "primary";
    this.#push.className = pushing || pushObstacle() ? "quiet" : "primary";
    this.#subscribe.hidden = !subscribed && channel.state !== "active";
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
