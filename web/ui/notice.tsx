import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { Button } from "./button.tsx";
import { messageOf } from "./format.ts";

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

interface NoticeProps {
  tone?: keyof typeof ICONS;
  title?: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Notice({ tone = "info", title, action, children }: NoticeProps): JSX.Element {
  const Icon = ICONS[tone];
  return (
    <div class={`notice tone-${tone}`} role={tone === "danger" ? "alert" : "status"}>
      <Icon />
      <div class="grow row between">
        <div class="heading">
          {title && <strong>{title}</strong>}
          {children}
        </div>
        {action}
      </div>
    </div>
  );
}

/** Shows nothing while there is no error. */
export function ErrorNotice({ error, retry }: { error: unknown; retry?(): void }): JSX.Element | null {
  if (!error) return null;
  return (
    <Notice
      tone="danger"
      action={
        retry && (
          <Button small onClick={retry}>
            Try again
          </Button>
        )
      }
    >
      {messageOf(error)}
    </Notice>
  );
}
