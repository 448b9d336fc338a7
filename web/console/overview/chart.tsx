import type { JSX } from "preact";
import type { DayStats } from "../../../sdk/index.ts";

// The plot is stretched to its box, so its labels are HTML, which keeps its size on a phone.
const HEIGHT = 100;
/** A younger channel's chart leaves room for the days to come, so that one bar does not fill it. */
const FEWEST_DAYS = 7;

/** `reachable` is absent for a day on which it was not counted. */
export type Day = DayStats & { reachable?: number };

export interface Series {
  name: string;
  tone: "accent" | "success" | "info" | "muted" | "danger";
  of(day: Day): number | undefined;
}

interface ChartProps {
  title: string;
  /** What the picture shows, for those who cannot see it. */
  summary: string;
  days: Day[];
  /** Drawn as lines, or stacked as bars. */
  series: Series[];
  shape: "line" | "bars";
}

export function dayLabel({ date }: Pick<Day, "date">): string {
  return new Date(date).toLocaleDateString(undefined, { month: "short", day: "numeric", timeZone: "UTC" });
}

/** The least round number from `highest` up whose half is whole. */
function scaleTop(highest: number): number {
  const unit = 2 * 10 ** Math.max(0, Math.floor(Math.log10(highest / 2)));
  return Math.max(1, Math.ceil(highest / unit)) * unit;
}

const total = (series: Series[], day: Day): number => series.reduce((sum, { of }) => sum + (of(day) ?? 0), 0);

export function Chart({ title, summary, days, series, shape }: ChartProps): JSX.Element {
  const stacks = shape === "bars" ? [series] : series.map((one) => [one]);
  const top = scaleTop(Math.max(0, ...stacks.flatMap((stack) => days.map((day) => total(stack, day)))));
  const width = Math.max(days.length, FEWEST_DAYS);
  const y = (value: number): number => HEIGHT * (1 - value / top);
  const ends = days
    .slice(0, 1)
    .flatMap(({ date }) => [{ date }, { date: new Date(Date.parse(date) + (width - 1) * 86_400_000).toJSON() }]);

  const line = ({ name, tone, of }: Series): JSX.Element => {
    const points = days.flatMap((day, index) => {
      const value = of(day);
      return value === undefined ? [] : [{ x: index + 0.5, y: y(value) }];
    });
    const [first, last] = [points[0], points.at(-1)];
    const path = points.map(({ x, y }) => `${x},${y}`).join(" ");
    return (
      <g key={name} class={`chart-${tone}`}>
        {first && last && (
          <>
            <polygon class="chart-area" points={`${first.x},${HEIGHT} ${path} ${last.x},${HEIGHT}`} />
            <polyline class="chart-line" points={path} />
            <path class="chart-line chart-dot" d={`M${last.x} ${last.y}v0.01`} />
          </>
        )}
      </g>
    );
  };
  const bars = ({ name, tone, of }: Series, layer: number): JSX.Element => (
    <g key={name} class={`chart-${tone}`}>
      {days.map((day, index) => (
        <rect
          key={day.date}
          x={index + 0.15}
          width={0.7}
          y={y(total(series.slice(0, layer + 1), day))}
          height={HEIGHT - y(of(day) ?? 0)}
        />
      ))}
    </g>
  );

  return (
    <figure class="chart">
      <figcaption>
        <strong>{title}</strong>
        {series.map(({ name, tone }) => (
          <span key={name} class={`chart-key chart-${tone}`}>
            {name}
          </span>
        ))}
      </figcaption>
      <div class="chart-scale" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <span key={value}>{value.toLocaleString("en", { notation: "compact" })}</span>
        ))}
      </div>
      <svg viewBox={`0 0 ${width} ${HEIGHT}`} preserveAspectRatio="none" role="img" aria-label={summary}>
        <path class="chart-grid" d={[top, top / 2, 0].map((value) => `M0 ${y(value)}H${width}`).join("")} />
        {series.map(shape === "line" ? line : bars)}
        {days.map((day, index) => (
          <rect key={day.date} class="chart-day" x={index} width={1} height={HEIGHT}>
            <title>
              {[dayLabel(day), ...series.map(({ name, of }) => `${name}: ${of(day) ?? "not counted"}`)].join("\n")}
            </title>
          </rect>
        ))}
      </svg>
      <div class="chart-dates" aria-hidden="true">
        {ends.map((day) => (
          <span key={day.date}>{dayLabel(day)}</span>
        ))}
      </div>
    </figure>
  );
}
