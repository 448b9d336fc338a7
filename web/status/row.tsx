import type { ComponentChildren, JSX } from "preact";
import { Badge } from "../ui/badge.tsx";
import type { Standing } from "./words.ts";

interface RowProps {
  name: string;
  note?: ComponentChildren;
  standing?: Standing;
  /** By label. One that is undefined or false is left out. */
  figures: Record<string, ComponentChildren>;
  error?: string;
}

export function Row({ name, note, standing, figures, error }: RowProps): JSX.Element {
  return (
    <li class="status-row">
      <div>
        <h3 class="row">
          {name} {standing && <Badge tone={standing[1]}>{standing[0]}</Badge>}
        </h3>
        {note && <p class="small muted">{note}</p>}
      </div>
      <dl>
        {Object.entries(figures)
          .filter(([, value]) => value !== undefined && value !== false)
          .map(([label, value]) => (
            <div key={label}>
              <dt class="small muted">{label}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
      {error && <p class="status-error mono">{error}</p>}
    </li>
  );
}

export function Section({
  title,
  none,
  children,
}: {
  title: string;
  none?: string;
  children: JSX.Element[];
}): JSX.Element {
  return (
    <section class="card status-section">
      <h2>{title}</h2>
      {children.length > 0 ? <ul>{children}</ul> : <p class="muted">{none}</p>}
    </section>
  );
}
