type Rgb = number[];

const WHITE: Rgb = [255, 255, 255];
const BLACK: Rgb = [0, 0, 0];
/** WCAG's ratio for text, with a margin for rounding. */
const LEGIBLE = 4.6;
/** Below this, a button melts into its card. */
const VISIBLE = 1.3;
const TINT = 0.12;

/** `--surface` and `--surface-sunken` of `tokens.css`, between which the other backgrounds lie, and where text tends. */
const THEMES = {
  light: { surface: "#fffefc", sunken: "#f0ebe1", ink: BLACK },
  dark: { surface: "#1c1f26", sunken: "#272b34", ink: WHITE },
};

const read = (hex: string): Rgb => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
const write = (color: Rgb): string => `#${color.map((part) => part.toString(16).padStart(2, "0")).join("")}`;

function mix(from: Rgb, to: Rgb, share: number): Rgb {
  return from.map((part, index) => Math.round(part + share * ((to[index] ?? 0) - part)));
}

/** WCAG 2, "relative luminance". */
function luminance(color: Rgb): number {
  const [red = 0, green = 0, blue = 0] = color.map((part) =>
    part <= 10 ? part / 255 / 12.92 : ((part / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(a: Rgb, b: Rgb): number {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

const textOn = (fill: Rgb): Rgb => (contrast(fill, WHITE) >= 4.5 ? WHITE : BLACK);

/**
 * The tokens that a dApp's colour replaces in one theme. Buttons get the colour itself. Text gets the nearest shade of it
 * that can be read.
 */
export function paletteOf(color: string, theme: keyof typeof THEMES): Record<string, string> {
  const { surface, sunken, ink } = THEMES[theme];
  const own = read(color);
  const shades = Array.from({ length: 51 }, (_, step) => mix(own, ink, step / 50));
  const softOf = (shade: Rgb): Rgb => mix(read(surface), shade, TINT);
  const isLegible = (shade: Rgb): boolean =>
    [read(sunken), softOf(shade)].every((background) => contrast(shade, background) >= LEGIBLE);

  const accent = shades.find(isLegible) ?? ink;
  const fill = contrast(own, read(surface)) >= VISIBLE ? own : accent;
  const tokens = {
    accent,
    "accent-soft": softOf(accent),
    "on-accent": textOn(accent),
    fill,
    "fill-hover": mix(fill, textOn(fill) === WHITE ? BLACK : WHITE, TINT),
    "on-fill": textOn(fill),
  };
  return Object.fromEntries(Object.entries(tokens).map(([name, value]) => [name, write(value)]));
}
