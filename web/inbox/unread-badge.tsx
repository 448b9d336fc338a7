import type { JSX } from "preact";
import { Badge } from "../ui/badge.tsx";

export function UnreadBadge({ count }: { count: number }): JSX.Element | null {
  if (count === 0) return null;
  return (
    <Badge>
      {count > 99 ? "99+" : count}
      <span class="visually-hidden"> unread</span>
    </Badge>
  );
}
