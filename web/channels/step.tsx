import { Check } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface StepProps {
  number: number;
  title: string;
  description: string;
  state: "later" | "now" | "done";
  /** For a step that a click has opened: the button is gone, and on a phone the step may lie below the screen. */
  takesFocus?: boolean;
  children?: ComponentChildren;
}

export function Step({ number, title, description, state, takesFocus, children }: StepProps): JSX.Element {
  const element = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (takesFocus && navigator.userActivation?.hasBeenActive) element.current?.focus();
  }, []);

  return (
    <li
      class={`card step ${state} stack`}
      tabIndex={-1}
      aria-current={state === "now" ? "step" : undefined}
      ref={element}
    >
      <div class="media">
        <span class="step-mark">{state === "done" ? <Check role="img" aria-label="Done" /> : number}</span>
        <div class="grow">
          <h2>{title}</h2>
          <p class="small muted">{description}</p>
        </div>
      </div>
      {children}
    </li>
  );
}
