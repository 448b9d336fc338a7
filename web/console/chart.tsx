import type { JSX } from "preact";
import type { DayStats } from "../../sdk/index.ts";

// The plot is stretched to its box, so its labels are HTML, which keeps its size on a phone.
const HEIGHT = 100;

export interface Series {
  name: string;
  tone: "accent" | "info" | "muted" | "danger";
  of(day: DayStats): number;
}

interface ChartProps {
  title: string;
  /** What the picture shows, for those who cannot see it. */
  summary: string;
  days: DayStats[];
  /** Drawn as a line, or stacked as bars. */
  series: Series[];
  shape: "line" | "bars";
}

export function dayLabel({ date }: DayStats): string {
  return new Date(date).toLocaleDateString(undefined, { month: "short", day: "numeric", timeZone: "UTC" });
}

/** The least round number from `highest` up whose half is whole. */
function scaleTop(highest: number): number {
  const unit = 2 * 10 ** Math.max(0, Math.floor(Math.log10(highest / 2)));
  return Math.max(1, Math.ceil(highest / unit)) * unit;
}

const total = (series: Series[], day: DayStats): number => series.reduce((sum, { of }) => sum + of(day), 0);

export function Chart({ title, summary, days, series, shape }: ChartProps): JSX.Element {
  const top = scaleTop(Math.max(...days.map((day) => total(series, day))));
  const y = (value: number): number => HEIGHT * (1 - value / top);
  const ends = days.filter((_, index) => index === 0 || index === days.length - 1);

  const line = ({ name, tone, of }: Series): JSX.Element => {
    const points = days.map((day, index) => `${index + 0.5},${y(of(day))}`).join(" ");
    return (
      <g key={name} class={`chart-${tone}`}>
        <polygon class="chart-area" points={`0.5,${HEIGHT} ${points} ${days.length - 0.5},${HEIGHT}`} />
        <polyline class="chart-line" points={points} />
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
          height={HEIGHT - y(of(day))}
        />
      ))}
    </g>
  );

  return (
    <figure class="chart">
      <figcaption>
        <strong>{title}</strong>
        {series.length > 1 &&
          series.map(({ name, tone }) => (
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
      <svg viewBox={`0 0 ${days.length} ${HEIGHT}`} preserveAspectRatio="none" role="img" aria-label={summary}>
        <path class="chart-grid" d={[top, top / 2, 0].map((value) => `M0 ${y(value)}H${days.length}`).join("")} />
        {series.map(shape === "line" ? line : bars)}
        {days.map((day, index) => (
          <rect key={day.date} class="chart-day" x={index} width={1} height={HEIGHT}>
            <title>{[dayLabel(day), ...series.map(({ name, of }) => `${name}: ${of(day)}`)].join("\n")}</title>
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
