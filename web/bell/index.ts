import { type BelfryBell, defineBell } from "./element.ts";

export type { BelfryBell };

declare global {
  interface HTMLElementTagNameMap {
    "belfry-bell": BelfryBell;
  }
}

defineBell();
