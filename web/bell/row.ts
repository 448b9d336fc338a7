import type { InboxNotification } from "../../sdk/api-types.ts";
import { element, setText, webUrl } from "./dom.ts";
import { emit } from "./events.ts";
import type { Say } from "./words.ts";

const MINUTE_MS = 60_000;

function age(sentAt: string, say: Say): string {
  const minutes = Math.floor((Date.now() - Date.parse(sentAt)) / MINUTE_MS);
  if (minutes < 1) return say("justNow");
  if (minutes < 60) return say("minutesAgo", { count: minutes });
  if (minutes < 24 * 60) return say("hoursAgo", { count: Math.floor(minutes / 60) });
  return say("date", { date: new Date(sentAt).toLocaleDateString(undefined, { dateStyle: "medium" }), sentAt });
}

/** One notification in the list. */
export class Row {
  readonly node: HTMLLIElement;
  readonly #time: HTMLTimeElement;
  readonly #urgent = element("span", { class: "urgent", part: "urgent" });
  readonly #mark = element("button", { class: "mark" });

  constructor(notification: InboxNotification, onRead: () => void) {
    const { title, body, link, sentAt } = notification;
    this.#time = element("time", { datetime: sentAt, title: new Date(sentAt).toLocaleString() });
    this.#mark.onclick = onRead;
    const url = webUrl(link);
    // The link's text is its host, so that a channel cannot disguise where it leads.
    const anchor =
      url && element("a", { part: "link", href: url.href, target: "_blank", rel: "noopener noreferrer" }, url.host);
    anchor?.addEventListener("click", (event) => {
      onRead();
      if (!emit(anchor, "belfry-link", { notification })) event.preventDefault();
    });
    this.node = element(
      "li",
      { part: "item", tabindex: "-1" },
      element("h3", { dir: "auto" }, title),
      element("p", { dir: "auto" }, body),
      element("div", { class: "meta" }, this.#urgent, this.#time, anchor ?? ""),
      this.#mark,
    );
    this.node.firstElementChild?.toggleAttribute("hidden", title === "");
  }

  show({ title, read, sentAt, urgency }: InboxNotification, say: Say): void {
    this.#urgent.hidden = urgency !== "high";
    setText(this.#urgent, this.#urgent.hidden ? "" : say("urgent"));
    setText(this.#time, age(sentAt, say));
    this.#mark.title = say("markRead");
    this.#mark.ariaLabel = say("markReadOf", { title });
    if (read && this.#mark.matches(":focus")) this.node.focus();
    this.#mark.hidden = read;
    this.node.part.toggle("unread", !read);
  }
}
