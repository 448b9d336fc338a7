import { LoaderCircle, type LucideIcon } from "lucide-preact";
import type { ComponentProps, JSX } from "preact";

interface ButtonProps extends Omit<ComponentProps<"button">, "class" | "icon"> {
  variant?: "primary" | "secondary" | "quiet" | "danger";
  small?: boolean;
  /** Shows a spinner and ignores clicks. Unlike `disabled`, it keeps the keyboard's focus. */
  busy?: boolean;
  icon?: LucideIcon;
}

export function Button(props: ButtonProps): JSX.Element {
  const { variant = "secondary", small, busy, icon: Icon, onClick, children, ...rest } = props;
  return (
    <button
      type="button"
      {...rest}
      class={`button ${variant}${small ? " small" : ""}`}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
    >
      {busy ? <LoaderCircle class="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}
