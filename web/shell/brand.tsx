import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { branding } from "../session/branding.ts";
import { paletteOf } from "./palette.ts";

export function Brand(): JSX.Element {
  return (
    <a class="brand" href="#/">
      <img src={branding.logo ?? "icon.svg"} alt="" height="32" />
      <bdi class="truncate">{branding.name}</bdi>
    </a>
  );
}

/** `tokens.css` prefers these to its own colours. */
export function applyBrandColor(): void {
  if (!branding.color) return;
  for (const theme of ["light", "dark"] as const) {
    for (const [token, value] of Object.entries(paletteOf(branding.color, theme))) {
      document.documentElement.style.setProperty(`--${theme}-${token}`, value);
    }
  }
}

/** Names the tab while a view is shown. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · ${branding.name}`;
    return () => {
      document.title = branding.name;
    };
  }, [title]);
}
