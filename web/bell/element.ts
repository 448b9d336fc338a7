import type { Signer } from "../../sdk/signer.ts";
import { Bell } from "./bell.ts";
import { View } from "./view.ts";

const TAG = "belfry-bell";

export interface BelfryBell extends HTMLElement {
  /** Whose notifications to show. Without one, the bell offers the browser's wallets. */
  signer: Signer | undefined;
}

/** Does nothing on a server, or in a page that has the element already. */
export function defineBell(defaultRelayer?: string): void {
  if (!globalThis.customElements || customElements.get(TAG)) return;

  class BellElement extends HTMLElement implements BelfryBell {
    static readonly observedAttributes = ["relayer", "channel", "service-worker"];

    readonly #view = new View(this.attachShadow({ mode: "open" }));
    #signer: Signer | undefined;
    #running: AbortController | undefined;

    constructor() {
      super();
      // A page may set the property before this script has loaded, and that would hide the accessor.
      if (Object.hasOwn(this, "signer")) {
        this.#signer = this.signer;
        Reflect.deleteProperty(this, "signer");
      }
    }

    get signer(): Signer | undefined {
      return this.#signer;
    }

    set signer(signer: Signer | undefined) {
      if (signer === this.#signer) return;
      this.#signer = signer;
      this.#restart();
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
        const options = {
          relayer: this.getAttribute("relayer") || defaultRelayer,
          channel: this.getAttribute("channel"),
          serviceWorker: this.getAttribute("service-worker"),
          signer: this.#signer,
          signal,
        };
        const bell: Bell = new Bell(options, () => this.#view.show(bell));
        this.#view.followViewport(signal);
        bell.start();
      });
    }
  }

  customElements.define(TAG, BellElement);
}
