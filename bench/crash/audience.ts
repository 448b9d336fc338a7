import { clock } from "../delivery/child.ts";
import { percentile } from "../delivery/report.ts";
import { seed } from "../delivery/seed.ts";
import type { Target } from "./load.ts";
import type { RowResult } from "./meter.ts";
import { CHANNELS, RAISED_RATES, request, type Setting, startRelayer } from "./scene.ts";

const FEW = 10;
const WARM_UP_REQUESTS = 5;
const REQUESTS = 21;

/** A target's URL is that of the channel's notifications. */
const at = ({ url, key }: Target, path: string): Target => ({ url: url.replace(/\/notifications$/, path), key });

const REQUESTS_BY_NAME: Record<string, (target: Target) => Promise<void>> = {
  send: (target) => request(target, { title: "News" }),
  reports: (target) => request(target),
  stats: (target) => request(at(target, "/stats")),
  "channel page": (target) => request(at(target, "")),
};

/** This relayer does not deliver: pushing the broadcasts would slow both channels' requests, and hide a difference. */
export async function audienceRow(setting: Setting): Promise<RowResult> {
  const { million, ten } = CHANNELS;
  await seed(setting.database, [
    { channel: million.address, first: 0, count: setting.subscribers },
    { channel: ten.address, first: 0, count: FEW },
  ]);
  const relayer = await startRelayer(setting, { ...RAISED_RATES, roles: ["api", "follower"] });
  const [large, small] = [await relayer.targetOf(million), await relayer.targetOf(ten)];

  const medians: Record<string, { largeMs: number; smallMs: number }> = {};
  for (const [name, send] of Object.entries(REQUESTS_BY_NAME)) {
    const time = async (target: Target): Promise<number> => {
      const startedAt = clock();
      await send(target);
      return clock() - startedAt;
    };
    const [largeMs, smallMs]: [number[], number[]] = [[], []];
    for (let sent = 0; sent < WARM_UP_REQUESTS + REQUESTS; sent++) {
      largeMs.push(await time(large));
      smallMs.push(await time(small));
    }
    const median = (all: number[]): number => percentile(all.slice(WARM_UP_REQUESTS), 0.5);
    medians[name] = { largeMs: median(largeMs), smallMs: median(smallMs) };
  }

  const ratios = Object.entries(medians).map(([name, { largeMs, smallMs }]) => {
    return {
      what: `Time for ${name}, ${setting.subscribers} subscribers over ${FEW}`,
      ratio: largeMs / smallMs,
      target: 3,
    };
  });
  return { figures: { "Median time of a request": medians }, ratios };
}
