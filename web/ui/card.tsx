import type { ComponentChildren, JSX } from "preact";

interface SectionProps {
  title?: ComponentChildren;
  description?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

function Heading({ as: Title, title, description, actions }: SectionProps & { as: "h1" | "h2" }): JSX.Element {
  return (
    <header class="row between">
      <div class="heading">
        <Title>{title}</Title>
        {description && <p class="muted">{description}</p>}
      </div>
      {actions && <div class="row">{actions}</div>}
    </header>
  );
}

export function Card({ children, ...heading }: SectionProps): JSX.Element {
  return (
    <section class="card stack">
      {heading.title && <Heading as="h2" {...heading} />}
      {children}
    </section>
  );
}

/** A whole view, under the document's one `h1`. */
export function Page({ children, ...heading }: SectionProps & { title: ComponentChildren }): JSX.Element {
  return (
    <div class="page stack">
      <Heading as="h1" {...heading} />
      {children}
    </div>
  );
}
