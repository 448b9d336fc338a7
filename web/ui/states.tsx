import { LoaderCircle, type LucideIcon } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { ErrorNotice } from "./notice.tsx";
import type { Async } from "./use-async.ts";

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <Icon />
      <h2>{title}</h2>
      <p class="muted">{children}</p>
      {action}
    </div>
  );
}

export function Loading({ label = "Loading…" }: { label?: string }): JSX.Element {
  return (
    <p class="loading muted" role="status">
      <LoaderCircle class="spin" />
      {label}
    </p>
  );
}

/** A spinner, then the error with a way to retry, or the data. */
export function Loaded<Data>(props: { from: Async<Data>; children(data: Data): ComponentChildren }): JSX.Element {
  const { data, error, reload } = props.from;
  return (
    <>
      <ErrorNotice error={error} retry={reload} />
      {data === undefined ? !error && <Loading /> : props.children(data)}
    </>
  );
}
