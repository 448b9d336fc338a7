import type { InboxNotification } from "../../sdk/api-types.ts";
import { element, setText } from "./dom.ts";

const MINUTE_MS = 60_000;

function age(sentAt: string): string {
  const minutes = Math.floor((Date.now() - Date.parse(sentAt)) / MINUTE_MS);
  if (minutes < 1) return "Just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(sentAt).toLocaleDateString(undefined, { dateStyle: "medium" });
}

/** The link's text is its host, so that a channel cannot disguise where it leads. */
function anchor(link: string | undefined): HTMLAnchorElement | undefined {
  const url = link && URL.canParse(link) ? new URL(link) : undefined;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return undefined;
  return element("a", { part: "link", href: url.href, target: "_blank", rel: "noopener noreferrer" }, url.host);
}

/** One notification in the list. */
export class Row {
  readonly node: HTMLLIElement;
  readonly #time: HTMLTimeElement;
  readonly #mark: HTMLButtonElement;

  constructor({ title, body, link, sentAt }: InboxNotification, onRead: () => void) {
    this.#time = element("time", { datetime: sentAt, title: new Date(sentAt).toLocaleString() });
    this.#mark = element("button", { class: "mark", title: "Mark as read", "aria-label": `Mark as read: ${title}` });
    this.#mark.onclick = onRead;
    const target = anchor(link);
    target?.addEventListener("click", onRead);
    this.node = element(
      "li",
      { part: "item", tabindex: "-1" },
      element("h3", { dir: "auto" }, title),
      element("p", { dir: "auto" }, body),
      element("div", { class: "meta" }, this.#time, target ?? ""),
      this.#mark,
    );
    this.node.firstElementChild?.toggleAttribute("hidden", title === "");
  }

  show({ read, sentAt }: InboxNotification): void {
    setText(this.#time, age(sentAt));
    if (read && this.#mark.matches(":focus")) this.node.focus();
    this.#mark.hidden = read;
    this.node.part.toggle("unread", !read);
  }
}
