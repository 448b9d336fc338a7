import type { DestinationInfo } from "../../sdk/destinations.ts";
import { turnOffPush } from "./actions.ts";
import type { Bell, SignedIn } from "./bell.ts";
import { type Destinations, takesCode } from "./destinations.ts";
import { action, element, setBusy, setChildren, setText, webUrl } from "./dom.ts";
import type { Say, WordName } from "./words.ts";

/** In the order in which they are offered. */
const TRANSPORTS: Record<string, WordName> = {
  webpush: "browser",
  email: "email",
  telegram: "telegram",
  discord: "discord",
  ntfy: "ntfy",
  webhook: "webhook",
};

function nameOf(transport: string, say: Say): string {
  const word = TRANSPORTS[transport];
  return word ? say(word) : transport;
}

function change(bell: Bell, work: (destinations: Destinations) => unknown): void {
  bell.act(async ({ destinations }) => work(destinations), "destinations");
}

class DestinationRow {
  readonly #name = element("b");
  readonly #label = element("bdi");
  readonly #warning = element("p", { class: "warning" });
  readonly #enter = action("link");
  readonly #remove = action("link muted");
  readonly node = element(
    "div",
    { class: "destination", role: "listitem" },
    element("div", {}, this.#name, element("p", {}, this.#label), this.#warning),
    this.#enter,
    this.#remove,
  );
  #confirming = false;

  show(bell: Bell, { feed, destinations }: SignedIn, destination: DestinationInfo, say: Say): void {
    const { id, transport, label = "", verified, problem } = destination;
    const isHere = id === feed.device;
    const name = isHere ? say("thisBrowser") : nameOf(transport, say);
    setText(this.#name, name);
    setText(this.#label, label);
    setText(this.#warning, problem ? say("undelivered", { problem }) : verified ? "" : say("unverified"));

    this.#enter.hidden = verified || !takesCode(transport);
    setText(this.#enter, say("enterCode"));
    this.#enter.onclick = () => change(bell, () => destinations.askForCode(destination));

    const confirm = (confirming: boolean): void => {
      this.#confirming = confirming;
      setText(this.#remove, say(confirming ? "confirmRemove" : "remove"));
      this.#remove.ariaLabel = confirming ? null : say("removeOf", { destination: `${name} ${label}`.trim() });
      this.#remove.classList.toggle("warning", confirming);
    };
    confirm(this.#confirming);
    this.#remove.onblur = () => confirm(false);
    this.#remove.onclick = () => {
      if (!this.#confirming) confirm(true);
      else if (isHere) turnOffPush(bell);
      else change(bell, () => destinations.remove(id));
    };
  }
}

/** Asks for an address, and then for its code. */
class AddForm {
  readonly #text = element("p");
  readonly #link = element("a", { target: "_blank", rel: "noopener noreferrer" });
  readonly #copy = element("code");
  readonly #warning = element("p", { class: "warning", role: "status" });
  readonly #name = element("span");
  readonly #input = element("input", { required: "", autocapitalize: "off", spellcheck: "false" });
  readonly #field = element("label", {}, this.#name, this.#input);
  readonly #submit = Object.assign(action("primary"), { type: "submit" });
  readonly #cancel = action("plain");
  readonly node = element(
    "form",
    {},
    this.#text,
    this.#copy,
    this.#link,
    this.#warning,
    this.#field,
    element("div", { class: "buttons" }, this.#submit, this.#cancel),
  );
  #shown: Destinations["adding"];

  show(bell: Bell, destinations: Destinations, say: Say): void {
    const { adding } = destinations;
    const isNewStep = adding !== this.#shown;
    this.#shown = adding;
    this.node.hidden = !adding;
    if (!adding) return;

    const { transport, added } = adding;
    const link = webUrl(added?.link)?.href;
    const linkText = takesCode(transport) ? "ntfyText" : "telegramText";
    const texts = added ? [say(link ? linkText : "codeSent"), added.secret ? say("secret") : ""] : [];
    setText(this.#text, texts.join(" ").trim());
    setText(this.#copy, added?.secret ?? (takesCode(transport) ? link : undefined) ?? "");
    const problem = destinations.list?.find(({ id }) => id === added?.id)?.problem;
    setText(this.#warning, problem ? say("undelivered", { problem }) : "");
    this.#link.hidden = !link;
    this.#link.href = link ?? "";
    setText(this.#link, say("open", { transport: nameOf(transport, say) }));

    const isEmail = transport === "email";
    const address = { type: isEmail ? "email" : "url", inputMode: "", autocomplete: isEmail ? "email" : "off" };
    if (isNewStep) {
      const code = { type: "text", inputMode: "numeric", autocomplete: "one-time-code" };
      Object.assign(this.#input, added ? code : address, { value: "" });
    }
    this.#field.hidden = this.#submit.hidden = !takesCode(transport);
    setText(this.#name, say(added ? "code" : isEmail ? "emailAddress" : "webhookUrl"));
    setText(this.#submit, say(added ? "verify" : "sendCode"));
    setText(this.#cancel, say("cancel"));
    setBusy(this.#submit, bell.tasks.busy.has("destinations"));
    this.#cancel.onclick = () => change(bell, () => destinations.cancel());
    this.node.onsubmit = (event) => {
      event.preventDefault();
      const typed = this.#input.value.trim();
      change(bell, () => (added ? destinations.verify(added.id, typed) : destinations.add(transport, typed)));
    };
    if (isNewStep) (link ? this.#link : this.#input).focus();
  }
}

/** Where the account is reached, with ways to add and remove. */
export class DestinationsView {
  readonly #heading = element("h3");
  readonly #text = element("p");
  readonly #none = element("p", { class: "none" });
  readonly #list = element("div", { role: "list" });
  readonly #adders = element("div", { class: "buttons" });
  readonly #form = new AddForm();
  readonly node = element(
    "section",
    { part: "destinations" },
    this.#heading,
    this.#text,
    this.#none,
    this.#list,
    this.#adders,
    this.#form.node,
  );
  #rows = new Map<string, DestinationRow>();
  readonly #buttons = new Map<string, HTMLButtonElement>();

  show(bell: Bell, state: SignedIn, say: Say): void {
    const { destinations } = state;
    const { list, transports, adding } = destinations;
    setText(this.#heading, adding ? say("add", { transport: nameOf(adding.transport, say) }) : say("destinations"));
    setText(this.#text, say("destinationsText"));
    setText(
      this.#none,
      list ? (list.length === 0 ? say("noDestinations") : "") : bell.tasks.problem ? "" : say("loading"),
    );

    this.#rows = new Map(
      list?.map((destination) => {
        const row = this.#rows.get(destination.id) ?? new DestinationRow();
        row.show(bell, state, destination, say);
        return [destination.id, row];
      }),
    );
    setChildren(
      this.#list,
      [...this.#rows.values()].map(({ node }) => node),
    );
    this.#list.hidden = this.#rows.size === 0 || adding !== undefined;
    this.#text.hidden = this.#none.hidden = adding !== undefined;

    const rank = (transport: string): number => Object.keys(TRANSPORTS).indexOf(transport);
    const adders = transports
      .toSorted((a, b) => rank(a) - rank(b))
      .map((transport) => {
        const button = this.#buttons.get(transport) ?? action("plain adder");
        this.#buttons.set(transport, button);
        setText(button, nameOf(transport, say));
        button.ariaLabel = say("add", { transport: nameOf(transport, say) });
        button.onclick = () => change(bell, () => destinations.begin(transport));
        return button;
      });
    setChildren(this.#adders, adding ? [] : adders);
    this.#form.show(bell, destinations, say);
  }
}
