import type { Signer } from "../../sdk/signer.ts";
import { type BelfryBell, defineBell } from "./element.ts";
import type { BellEvents } from "./events.ts";
import type { BellWords } from "./words.ts";

export type { BelfryBell, BellEvents, BellWords };

type Listeners = { [Type in keyof BellEvents as `on${Type}`]?: (event: BellEvents[Type]) => void };

interface BellProperties extends Listeners {
  channel: string;
  relayer?: string;
  "service-worker"?: string;
  gasless?: boolean;
  signer?: Signer | null;
  words?: BellWords;
  ref?: { current: BelfryBell | null } | ((bell: BelfryBell | null) => void) | null;
}

declare global {
  interface HTMLElementTagNameMap {
    "belfry-bell": BelfryBell;
  }
  interface GlobalEventHandlersEventMap extends BellEvents {}
}

// It names none of React's types, so that it compiles in a project that has no React.
declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "belfry-bell": BellProperties & Omit<this["span" & keyof this], "ref" | "children">;
    }
  }
}

defineBell();
