import { SOURCES, type Source } from "./chains.ts";
import type { Measured, Series, Stretch } from "./measure.ts";
import { type Bill, billOf, FREE_PLANS } from "./prices.ts";
import type { Setup } from "./relayers.ts";

interface AlertFigures {
  source: Source;
  alerts: number;
  medianMs: number;
  p95Ms: number;
  /** The median on each chain. */
  byChainMs: number[];
  /** Calls for one alert, beyond those of an idle relayer. */
  ownChainCalls: number;
  otherChainsCalls: number;
}

export interface Figures extends Setup, Bill {
  idleCallsPerMinute: { byMethod: Record<string, number>; byChain: number[] };
  alerts: AlertFigures[];
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
const rounded = (number: number, digits = 0): number => Number(number.toFixed(digits)) || 0;

function percentile(share: number, samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil(share * samples.length) - 1] ?? Number.NaN;
}

function alertFigures({ idle, series: all }: Measured, source: Source): AlertFigures {
  const series = all.filter((one) => one.source === source);
  const delays = series.flatMap(({ delaysMs }) => delaysMs);
  const extra = ({ calls, seconds }: Series): number[] =>
    calls.map(({ length }, chain) => length - ((idle.calls[chain]?.length ?? 0) / idle.seconds) * seconds);
  const own = sum(series.map((one) => extra(one)[one.chain] ?? 0));
  return {
    source,
    alerts: delays.length,
    medianMs: percentile(0.5, delays),
    p95Ms: percentile(0.95, delays),
    byChainMs: series.map(({ delaysMs }) => percentile(0.5, delaysMs)),
    ownChainCalls: own / delays.length,
    otherChainsCalls: (sum(series.flatMap(extra)) - own) / delays.length,
  };
}

export function figuresOf(measured: Measured): Figures {
  const { calls, seconds } = measured.idle;
  const perMinute = ({ length }: unknown[]): number => rounded((length / seconds) * 60, 1);
  const methods = [...Map.groupBy(calls.flat(), ({ method }) => method)];
  return {
    ...measured.setup,
    ...billOf(calls.flat(), seconds),
    idleCallsPerMinute: {
      byMethod: Object.fromEntries(methods.map(([method, group]) => [method, perMinute(group)])),
      byChain: calls.map(perMinute),
    },
    alerts: SOURCES.map((source) => alertFigures(measured, source)),
  };
}

export interface PlanFigures {
  plan: string;
  transport: Setup["transport"];
  callsPerSecond: number;
  /** Of the allowance that it uses most of. */
  percent: number;
  enough: boolean;
}

export function planFiguresOf({ name: plan, transport }: Setup, { calls, seconds }: Stretch): PlanFigures {
  const bill = billOf(calls.flat(), seconds);
  const allowances = Object.entries(FREE_PLANS[plan]?.allowances ?? {});
  const share = Math.max(...allowances.map(([name, allowed]) => Number(bill[name as keyof Bill]) / allowed));
  const callsPerSecond = rounded(bill.callsPerSecond, 1);
  return { plan, transport, callsPerSecond, percent: rounded(share * 100), enough: share <= 1 };
}

export function printTables(all: Figures[]): void {
  function table(heading: string, rowsOf: (figures: Figures) => object[]): void {
    console.log(`\n${heading}`);
    console.table(
      all.flatMap((figures) => {
        const { name: relayer, transport, confirmations } = figures;
        return rowsOf(figures).map((row) => ({ relayer, transport, confirmations, ...row }));
      }),
    );
  }

  table("Idle calls a minute. eth_subscription is a subscription's message.", ({ idleCallsPerMinute }) => [
    { ...idleCallsPerMinute.byMethod, "by chain": idleCallsPerMinute.byChain.join(", ") },
  ]);
  table("The idle bill. The target is $20 a month at Alchemy, with WebSockets.", (bill) => [
    {
      "Alchemy, $ a month": rounded(bill.alchemyDollarsPerMonth, 1),
      "Infura, million credits a day": rounded(bill.infuraCreditsPerDay / 1e6, 1),
      "Infura's plan": bill.infuraPlan ? bill.infuraPlan / 1e6 : "none",
    },
  ]);
  table("An alert: ms from the block that confirms it to its push, and its calls.", ({ alerts }) =>
    alerts.map((figures) => ({
      source: figures.source,
      alerts: figures.alerts,
      median: rounded(figures.medianMs),
      p95: rounded(figures.p95Ms),
      "median by chain": figures.byChainMs.map((ms) => rounded(ms)).join(", "),
      "calls, own chain": rounded(figures.ownChainCalls, 1),
      "other chains": rounded(figures.otherChainsCalls, 1),
    })),
  );
}
