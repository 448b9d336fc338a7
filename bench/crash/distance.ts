import { clock } from "../delivery/child.ts";
import { Meter, type RowResult, type Stretch } from "./meter.ts";
import { CHANNELS, request, type Setting, startRelayer } from "./scene.ts";

const ROUND_TRIP_MS = 150;
const [NEAR, FAR] = ["a broadcast at 0 ms", `a broadcast at ${ROUND_TRIP_MS} ms`];

/** The first distant broadcast meets a window that was sized for a near service, and too few connections. */
export async function distanceRow(setting: Setting): Promise<RowResult> {
  const { sink, alerts: count, rounds, keep } = setting;
  const relayer = await startRelayer(setting);
  const target = await relayer.targetOf(CHANNELS.lender);

  async function broadcast(): Promise<Stretch> {
    const startedAt = clock();
    const news = { title: "Markets are falling", body: "Check the health of your loans." };
    const [{ at }] = await Promise.all([sink.call("receive", count), request(target, news)]);
    return { count, startedAt, endedAt: at };
  }

  const meter = await Meter.start(setting, relayer, broadcast);
  for (let round = 0; round < rounds; round++) await meter.measure(NEAR, broadcast);
  await sink.call("setRoundTrip", ROUND_TRIP_MS);
  keep({ stop: () => sink.call("setRoundTrip", 0) });
  for (let round = 0; round < rounds; round++) await meter.measure(FAR, broadcast);
  return meter.finish({ what: `Time for ${FAR} over ${NEAR}`, ratio: meter.timeRatio(FAR, NEAR), target: 2 }, FAR);
}
