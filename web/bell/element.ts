import type { Signer } from "../../sdk/signer.ts";
import { signOut, subscribe } from "./actions.ts";
import { Bell } from "./bell.ts";
import { announcer } from "./events.ts";
import { View } from "./view.ts";
import type { BellWords } from "./words.ts";

const TAG = "belfry-bell";

/** With the attribute `data-provided`, the element shows the bell that React's provider sets here, and runs none. */
export const PROVIDED = Symbol.for("belfry.bell");

export interface BelfryBell extends HTMLElement {
  /** Whose notifications to show, or null while the app has no wallet. If undefined, it offers the browser's wallets. */
  get signer(): Signer | undefined;
  set signer(signer: Signer | null | undefined);
  words: BellWords | undefined;
  /** Signs in, subscribes and turns on push. Call it from a click, before anything is awaited. False if it failed. */
  subscribe(): Promise<boolean>;
  /** Ends the sign-in, and with it the pushes to this browser. */
  signOut(): Promise<boolean>;
}

/** Does nothing on a server, or in a page that has the element already. */
export function defineBell(defaultRelayer = ""): void {
  if (!globalThis.customElements || customElements.get(TAG)) return;

  class BellElement extends HTMLElement implements BelfryBell {
    static readonly observedAttributes = ["relayer", "channel", "service-worker", "gasless"];

    readonly #view = new View(this.attachShadow({ mode: "open" }));
    readonly #announce = announcer(this);
    #bell = new Bell();
    #words: BellWords | undefined;
    #running: AbortController | undefined;

    constructor() {
      super();
      // A page may set a property before this script has loaded, and that would hide the accessor.
      for (const name of ["signer", "words", PROVIDED].filter((each) => Object.hasOwn(this, each))) {
        const value: unknown = Reflect.get(this, name);
        Reflect.deleteProperty(this, name);
        Reflect.set(this, name, value);
      }
    }

    get signer(): Signer | undefined {
      return this.#bell.signer ?? undefined;
    }

    set signer(signer: Signer | null | undefined) {
      this.#bell.signer = signer;
    }

    get words(): BellWords | undefined {
      return this.#words;
    }

    set words(words: BellWords | undefined) {
      this.#words = words;
      this.#view.show(this.#bell, words);
    }

    set [PROVIDED](bell: Bell) {
      this.#bell = bell;
      this.#restart();
    }

    subscribe(): Promise<boolean> {
      return subscribe(this.#bell);
    }

    signOut(): Promise<boolean> {
      return signOut(this.#bell);
    }

    connectedCallback(): void {
      this.#restart();
    }

    disconnectedCallback(): void {
      this.#running?.abort();
    }

    attributeChangedCallback(_name: string, before: string | null, after: string | null): void {
      if (before !== after) this.#restart();
    }

    #restart(): void {
      this.#running?.abort();
      this.#running = new AbortController();
      const { signal } = this.#running;
      // Changes that are made together start it once.
      queueMicrotask(() => {
        if (signal.aborted || !this.isConnected) return;
        const bell = this.#bell;
        const stop = bell.listen((arrived) => {
          this.#view.show(bell, this.#words);
          this.#announce(bell, arrived);
        });
        signal.addEventListener("abort", stop);
        this.#view.followViewport(signal);
        if (this.hasAttribute("data-provided")) return bell.changed();
        const options = {
          relayer: this.getAttribute("relayer") || defaultRelayer,
          channel: this.getAttribute("channel"),
          serviceWorker: this.getAttribute("service-worker"),
          gasless: this.hasAttribute("gasless"),
        };
        bell.run(options, signal);
      });
    }
  }

  customElements.define(TAG, BellElement);
}
