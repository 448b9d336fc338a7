import type { ComponentChildren, JSX } from "preact";

/** One labelled number in a `<dl class="figures">`. */
export function Figure({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div>
      <dt class="small muted">{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}
