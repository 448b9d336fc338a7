import { startChild } from "../delivery/child.ts";
import type { BareRouteCalls } from "./bare-route.ts";
import { WARM_UP_ALERTS } from "./bursts.ts";
import { Meter, type RowResult, type Stretch } from "./meter.ts";
import { CHANNELS, RAISED_RATES, type Setting, startRelayer } from "./scene.ts";

const [SINGLES, BARE] = ["single sends", "a bare route"];

/** Both are timed to their last answer. The relayer pushes meanwhile, and every push must come. */
export async function singlesRow(setting: Setting): Promise<RowResult> {
  const { load, sink, alerts, rounds, keep } = setting;
  const relayer = await startRelayer(setting, RAISED_RATES);
  const target = await relayer.targetOf(CHANNELS.lender);
  const bareRoute = keep(startChild<BareRouteCalls>("../crash/bare-route.ts"));
  const bareTarget = { url: await bareRoute.call("listen", setting.database), key: "none" };

  const pushingMs: number[] = [];
  async function toRelayer(count: number): Promise<Stretch> {
    const [{ at }, posted] = await Promise.all([
      sink.call("receive", count, true),
      load.call("singles", target, count),
    ]);
    pushingMs.push(at - posted.endedAt);
    return { count, ...posted };
  }
  const toBareRoute = async (count: number): Promise<Stretch> => ({
    count,
    ...(await load.call("singles", bareTarget, count)),
  });

  const meter = await Meter.start(setting, relayer, async () => {
    for (const send of [toRelayer, toBareRoute]) await send(Math.min(alerts, WARM_UP_ALERTS));
  });
  meter.processes["bare route"] = () => bareRoute.call("cpuUs");
  const share = Math.ceil(alerts / rounds);
  for (let round = 0; round < rounds; round++) {
    await meter.measure(SINGLES, () => toRelayer(share));
    await meter.measure(BARE, () => toBareRoute(share), { alerts: false });
  }
  const what = `Rate of ${SINGLES} over that of ${BARE}`;
  const result = await meter.finish(
    { what, ratio: meter.timeRatio(BARE, SINGLES), target: 0.2, bound: "least" },
    SINGLES,
  );
  result.figures["From the last answer to the last push"] = { [SINGLES]: { roundsMs: pushingMs.slice(-rounds) } };
  return result;
}
