import type { Provider } from "../../devnet/rpc/profiles.ts";
import type { Call } from "../../devnet/rpc/proxy.ts";

// Prices and limits of June 2025. Every call but `eth_getLogs`, and each subscription message, is priced as a header.
const ALCHEMY = { header: 20, logs: 60, dollarsPerMillion: 0.45 };
const INFURA = { header: 80, logs: 255, plansPerDay: [3e6, 15e6, 75e6] };

const DAY = 86_400;
const MONTH = 30 * DAY;

export interface Bill {
  callsPerSecond: number;
  alchemyUnitsPerMonth: number;
  alchemyDollarsPerMonth: number;
  infuraCreditsPerSecond: number;
  infuraCreditsPerDay: number;
  /** The smallest that is enough, in credits a day. */
  infuraPlan: number | undefined;
}

/** `provider` is what the proxy enforces on each chain. `allowances` are for all three together. */
export const FREE_PLANS: Record<string, { provider: Provider; allowances: Partial<Record<keyof Bill, number>> }> = {
  Alchemy: { provider: { rangeLimit: 10 }, allowances: { alchemyUnitsPerMonth: 30e6 } },
  Infura: { provider: { callsPerSecond: 6 }, allowances: { infuraCreditsPerDay: 3e6, infuraCreditsPerSecond: 500 } },
  QuickNode: { provider: { callsPerSecond: 15, rangeLimit: 5 }, allowances: { callsPerSecond: 15 } },
};

export function billOf(calls: Call[], seconds: number): Bill {
  const logCalls = calls.filter(({ method }) => method === "eth_getLogs").length;
  const perSecond = (price: { header: number; logs: number }): number =>
    (logCalls * price.logs + (calls.length - logCalls) * price.header) / seconds;
  const [units, credits] = [perSecond(ALCHEMY), perSecond(INFURA)];
  return {
    callsPerSecond: calls.length / seconds,
    alchemyUnitsPerMonth: units * MONTH,
    alchemyDollarsPerMonth: ((units * MONTH) / 1e6) * ALCHEMY.dollarsPerMillion,
    infuraCreditsPerSecond: credits,
    infuraCreditsPerDay: credits * DAY,
    infuraPlan: INFURA.plansPerDay.find((plan) => plan >= credits * DAY),
  };
}
