import { startChild } from "./child.ts";
import { type StageOptions, startStage } from "./stage.ts";
import type { WebPushCalls } from "./web-push.ts";

const ROUNDS = 4;
const WARM_UP_SENDS = 1000;
const FLOOR_PER_ROUND = 3000;

export interface Contender {
  /** For each message, over all rounds. */
  cpuUs: number;
  roundsCpuUs: number[];
  perSecond: number;
  peakMb: number;
  http: string;
}

export interface Comparison {
  payloadBytes: number;
  belfry: Contender;
  webPush: Contender;
  webPushCached: Contender;
  floorCpuUs: number;
  coldCpuUs: number;
  /** The server's own, for each message. The embedded store's is part of Belfry's. */
  postgresCpuUs: number;
}

interface Round {
  cpuUs: number;
  ms: number;
  http: string;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** In each round Belfry broadcasts to every device, and then `web-push` sends the same text to its next share of them. */
export async function compare(options: StageOptions): Promise<Comparison> {
  await using parts = new AsyncDisposableStack();
  const stage = parts.adopt(await startStage(options), (started) => started.stop());
  const { origin, env, sink } = stage;
  const library = parts.adopt(startChild<WebPushCalls>("web-push.ts", { env }), (child) => child.stop());

  async function sendWithLibrary(first: number, count: number, payload: string, cached: boolean): Promise<Round> {
    const [{ http }, usage] = await Promise.all([
      sink.call("receive", count),
      library.call("send", { origin, first, count, payload, cached }),
    ]);
    return { ...usage, http };
  }

  const share = Math.ceil(options.devices / ROUNDS);
  await sendWithLibrary(0, Math.min(share, WARM_UP_SENDS), "Warming up", false);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const belfry = await stage.broadcast();
    const plain = await sendWithLibrary(round * share, share, belfry.text, false);
    const cached = await sendWithLibrary(round * share, share, belfry.text, true);
    rounds.push({ belfry, plain, cached, floor: await library.call("floor", FLOOR_PER_ROUND) });
  }

  const libraryMb = await library.call("peakMb");
  const broadcasts = rounds.map(({ belfry }) => belfry);
  const [plain, cached] = [rounds.map((round) => round.plain), rounds.map((round) => round.cached)];
  return {
    payloadBytes: Buffer.byteLength(broadcasts[0]?.text ?? ""),
    belfry: summarise(broadcasts, options.devices, await stage.relayer.call("peakMb")),
    webPush: summarise(plain, share, libraryMb),
    webPushCached: summarise(cached, share, libraryMb),
    floorCpuUs: mean(rounds.map(({ floor }) => floor)) / FLOOR_PER_ROUND,
    coldCpuUs: stage.coldCpuUs,
    postgresCpuUs: mean(broadcasts.map(({ postgresCpuUs }) => postgresCpuUs)) / options.devices,
  };
}

function summarise(rounds: Round[], messages: number, peakMb: number): Contender {
  const roundsCpuUs = rounds.map(({ cpuUs }) => cpuUs / messages);
  const perSecond = (1000 * messages) / mean(rounds.map(({ ms }) => ms));
  return { cpuUs: mean(roundsCpuUs), roundsCpuUs, perSecond, peakMb, http: rounds[0]?.http ?? "" };
}
