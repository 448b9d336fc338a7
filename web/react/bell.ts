import { type CSSProperties, createElement, type ReactElement, useEffect, useRef } from "react";
import type { InboxNotification } from "../../sdk/api-types.ts";
import { PROVIDED } from "../bell/element.ts";
import type { BellEvents } from "../bell/events.ts";
import type { BellWords } from "../bell/words.ts";
import { useBeforePaint, useBell } from "./provider.ts";

export interface BelfryBellProps {
  words?: BellWords;
  /** A notification's link was clicked. Call `event.preventDefault()` to follow it yourself, with your router. */
  onLink?(notification: InboxNotification, event: Event): void;
  className?: string;
  style?: CSSProperties | (CSSProperties & Record<`--belfry-${string}`, string>);
}

/** `<belfry-bell>`, showing what its provider has. */
export function BelfryBell({ words, onLink, className, style }: BelfryBellProps): ReactElement {
  const [bell] = useBell("BelfryBell");
  const ref = useRef<HTMLElement>(null);
  // React 18 would write properties as attributes, and knows no events of a custom element.
  useBeforePaint(() => void Object.assign(ref.current ?? {}, { [PROVIDED]: bell }), [bell]);
  useBeforePaint(() => void Object.assign(ref.current ?? {}, { words }), [words]);
  useEffect(() => {
    const node = ref.current;
    const listener = (event: BellEvents["belfry-link"]): void => onLink?.(event.detail.notification, event);
    node?.addEventListener("belfry-link", listener);
    return () => node?.removeEventListener("belfry-link", listener);
  }, [onLink]);
  return createElement("belfry-bell" as string, { ref, class: className, style, "data-provided": "" });
}
