const WIDTH = 720;
const LABEL_WIDTH = 220;
const LONGEST_BAR = 420;
const ROW_HEIGHT = 34;
const TOP = 48;

export interface Bar {
  label: string;
  microseconds: number;
  highlighted?: boolean;
}

/** A horizontal bar chart as SVG, on white so that it reads in a dark theme too. */
export function barChart(title: string, bars: Bar[]): string {
  const height = TOP + bars.length * ROW_HEIGHT + 10;
  const longest = Math.max(...bars.map(({ microseconds }) => microseconds));
  const rows = bars.flatMap(({ label, microseconds, highlighted }, index) => {
    const [y, length] = [TOP + index * ROW_HEIGHT, Math.round((LONGEST_BAR * microseconds) / longest)];
    return [
      `<text x="${LABEL_WIDTH - 10}" y="${y + 17}" text-anchor="end">${label}</text>`,
      `<rect x="${LABEL_WIDTH}" y="${y}" width="${length}" height="24" fill="${highlighted ? "#0b62c4" : "#9aa4af"}"/>`,
      `<text x="${LABEL_WIDTH + length + 8}" y="${y + 17}">${Math.round(microseconds).toLocaleString("en")} µs</text>`,
    ];
  });
  const lines = [
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="16" y="28" font-weight="bold">${title}</text>`,
    ...rows,
  ];
  const attributes = `viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="14"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>\n  ${lines.join("\n  ")}\n</svg>\n`;
}
