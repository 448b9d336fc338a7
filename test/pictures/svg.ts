// The shapes of the diagrams. A diagram has its own background, so it is legible whatever the colour of the page.
export type Point = [x: number, y: number];

const STYLE = `
svg { --page: #fffefc; --ink: #1f2229; --muted: #615e58; --line: #8f8777; --box: #f0ebe1; --ours: #f7e8cf; --accent: #8f4e0a }
@media (prefers-color-scheme: dark) {
  svg { --page: #15171c; --ink: #eceae4; --muted: #b0aea8; --line: #7c818c; --box: #262a33; --ours: #3a2c17; --accent: #f0b35e }
}
text { fill: var(--ink); font: 14px Helvetica, Arial, sans-serif; text-anchor: middle }
.name { font-weight: bold; font-size: 15px }
.detail { fill: var(--muted); font-size: 13px }
.label { paint-order: stroke; stroke: var(--page); stroke-width: 8px; stroke-linejoin: round }
.code { font: 13px Menlo, Consolas, monospace }
.status { fill: var(--accent) }
.left { text-anchor: start }
.page { fill: var(--page) }
.box { fill: var(--box); stroke: var(--line) }
.ours { fill: var(--ours); stroke: var(--accent) }
.dashed { fill: none; stroke: var(--line); stroke-dasharray: 5 4 }
.lifeline { stroke: var(--line) }
.arrow { stroke: var(--ink); stroke-width: 1.5; marker-end: url(#head) }
.both { marker-start: url(#head) }
marker { fill: var(--ink) }
`;

export const text = ([x, y]: Point, words: string, style: string): string =>
  `<text x="${x}" y="${y}" class="${style}">${words}</text>`;

export const line = (from: Point, to: Point, style: string): string => `<path d="M${from} L${to}" class="${style}"/>`;

export const rectangle = ([x, y]: Point, [width, height]: Point, style: string): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="8" class="${style}"/>`;

/** A rectangle with a name and lines of detail in its middle. */
export function box([x, y]: Point, [width, height]: Point, [name, ...details]: string[], style = "box"): string[] {
  const [middle, top] = [x + width / 2, y + height / 2 + 5 - details.length * 9];
  return [
    rectangle([x, y], [width, height], style),
    text([middle, top], name, "name"),
    ...details.map((detail, index) => text([middle, top + 18 * (index + 1)], detail, "detail")),
  ];
}

export const svg = (title: string, [width, height]: Point, shapes: (string | string[])[]): string =>
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    '<marker id="head" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto-start-reverse"><path d="M0,0 L10,5 L0,10 z"/></marker>',
    rectangle([0, 0], [width, height], "page"),
    ...shapes.flat(),
    "</svg>\n",
  ].join("\n");
