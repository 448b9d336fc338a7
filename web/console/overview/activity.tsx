import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Address } from "viem";
import type { ChannelReach, Client } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Card } from "../../ui/card.tsx";
import { counted } from "../../ui/format.ts";
import { Loaded } from "../../ui/states.tsx";
import { useLive } from "../../ui/use-live.ts";
import { logLink } from "../links.ts";
import { Figure } from "../parts/figure.tsx";
import { figure } from "../parts/format.ts";
import { Chart, type Day, dayLabel, type Series } from "./chart.tsx";

const PERIODS = [7, 30, 90];

const AUDIENCE: Series[] = [
  { name: "Subscribers", tone: "accent", of: (day) => day.subscribers },
  { name: "Reachable", tone: "success", of: (day) => day.reachable },
];
const SENT: Series = { name: "Notifications", tone: "accent", of: (day) => day.notifications };
const DELIVERED: Series = { name: "Delivered", tone: "info", of: (day) => day.pushes.accepted };
const FAILED: Series = { name: "Failed", tone: "danger", of: (day) => day.pushes.failed };
const PUSHES: Series[] = [DELIVERED, FAILED, { name: "Device removed", tone: "muted", of: (day) => day.pushes.gone }];
const COLUMNS = [...AUDIENCE, SENT, ...PUSHES];

interface Period {
  /** None is from before the channel began. */
  days: Day[];
  /** The latest count. */
  reach: ChannelReach["days"][number] | undefined;
}

async function loadPeriod(client: Client, channel: Address, days: number): Promise<Period> {
  const [stats, reach] = await Promise.all([client.stats(channel, { days }), client.reach(channel, { days })]);
  const reachable = new Map(reach.days.map((day) => [day.date, day.reachable]));
  return {
    days: stats
      .filter(({ date }) => date >= reach.since)
      .map((day) => ({ ...day, reachable: reachable.get(day.date) })),
    reach: reach.days.at(-1),
  };
}

function Days({ days }: { days: Day[] }): JSX.Element {
  return (
    <details class="days">
      <summary>Show as a table</summary>
      <table>
        <thead>
          <tr>
            <th scope="col">Day</th>
            {COLUMNS.map(({ name }) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {days.toReversed().map((day) => (
            <tr key={day.date}>
              <th scope="row">{dayLabel(day)}</th>
              {COLUMNS.map(({ name, of }) => (
                <td key={name}>{of(day)?.toLocaleString("en")}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

function Figures({ channel, days, reach }: Period & { channel: Address }): JSX.Element {
  const sum = ({ of }: Series): number => days.reduce((total, day) => total + (of(day) ?? 0), 0);
  const [first, last] = [days[0], days.at(-1)].map((day) => figure(day?.subscribers ?? 0));
  const pushes = PUSHES.map((series) => `${figure(sum(series))} ${series.name.toLowerCase()}`).join(", ");
  const span = counted(days.length, "day");
  const reachable = reach ? ` ${figure(reach.reachable)} can be reached.` : "";
  return (
    <>
      <dl class="figures totals">
        <Figure label="Subscribers">{last}</Figure>
        <Figure label="Reachable">
          {reach ? figure(reach.reachable) : <small>Counting…</small>}{" "}
          {reach && reach.subscribers > 0 && <small>{Math.round((100 * reach.reachable) / reach.subscribers)}%</small>}
        </Figure>
        <Figure label="Notifications">{figure(sum(SENT))}</Figure>
        <Figure label="Pushes delivered">{figure(sum(DELIVERED))}</Figure>
        <Figure label="Pushes failed">
          {sum(FAILED) > 0 ? <a href={logLink(channel, { outcome: "failed" })}>{figure(sum(FAILED))}</a> : "0"}
        </Figure>
      </dl>
      <Chart
        title="Subscribers"
        summary={`Subscribers went from ${first} to ${last} in ${span}.${reachable}`}
        shape="line"
        days={days}
        series={AUDIENCE}
      />
      {PUSHES.some((series) => sum(series) > 0) && (
        <Chart title="Pushes" summary={`Pushes in ${span}: ${pushes}.`} shape="bars" days={days} series={PUSHES} />
      )}
      <p class="small muted">
        A reachable subscriber has push turned on, or another destination such as e-mail. The others see notifications
        only in their inbox. Days end at midnight UTC.
      </p>
      <Days days={days} />
    </>
  );
}

export function Activity({ channel }: { channel: Address }): JSX.Element {
  const { client } = useSession();
  const [days, setDays] = useState(30);
  const loaded = useLive(() => loadPeriod(client, channel, days), [channel, days]);
  const period = (
    <select
      name="period"
      aria-label="Period"
      value={days}
      onChange={(event) => setDays(Number(event.currentTarget.value))}
    >
      {PERIODS.map((count) => (
        <option key={count} value={count}>
          Last {count} days
        </option>
      ))}
    </select>
  );
  return (
    <Card title="Activity" actions={period}>
      <Loaded from={loaded}>{(found) => <Figures channel={channel} {...found} />}</Loaded>
    </Card>
  );
}
