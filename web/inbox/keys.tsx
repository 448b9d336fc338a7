import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface KeyActions {
  markRead(id: string): void;
  toggleUnread(): void;
  close(): void;
  /** The last row has been reached. */
  loadMore(): void;
}

const STEPS: Record<string, number> = { j: 1, k: -1, ArrowDown: 1, ArrowUp: -1 };

function act(event: KeyboardEvent, actions: KeyActions): boolean {
  const { key, target, ctrlKey, metaKey, altKey, isComposing } = event;
  if (ctrlKey || metaKey || altKey || isComposing || !(target instanceof Element)) return false;
  if (target.closest("input, select, textarea, dialog")) return false;

  const rows = [...document.querySelectorAll<HTMLElement>(".entry")];
  const row = target.closest<HTMLElement>(".entry");
  const focus = (on: HTMLElement | null | undefined): void => {
    const line = on?.querySelector("button");
    line?.focus({ preventScroll: true });
    line?.scrollIntoView({ block: "nearest" });
  };
  const move = (step: number): void => {
    const place = row ? rows.indexOf(row) + step : 0;
    focus(rows[place]);
    if (place >= rows.length - 1) actions.loadMore();
  };

  const step = STEPS[key];
  // Outside the list, the arrows scroll the page.
  if (step && (row || !key.startsWith("Arrow"))) move(step);
  else if (key === "u") actions.toggleUnread();
  else if (key === "e" && row?.dataset.id) {
    actions.markRead(row.dataset.id);
    focus(row);
    move(1);
  } else if (key === "Escape" && row) {
    focus(row);
    actions.close();
  } else return false;
  return true;
}

/** A row is a button, so Enter and Space need no help. */
export function useInboxKeys(actions: KeyActions): void {
  const latest = useRef(actions);
  latest.current = actions;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => void (act(event, latest.current) && event.preventDefault());
    document.addEventListener("keydown", onKey);
    return () => document.removeEventListener("keydown", onKey);
  }, []);
}

export function KeyHints({ spam }: { spam: boolean }): JSX.Element {
  return (
    <p class="key-hints small muted">
      <span>
        <kbd>j</kbd> <kbd>k</kbd> move
      </span>
      <span>
        <kbd>Enter</kbd> open
      </span>
      <span>
        <kbd>e</kbd> mark read
      </span>
      {!spam && (
        <span>
          <kbd>u</kbd> unread only
        </span>
      )}
    </p>
  );
}
