import { startChild } from "./child.ts";
import { type Broadcast, PAYLOAD_BYTES, type StagedRelayer, type StageOptions, startStage } from "./stage.ts";
import type { WebPushCalls } from "./web-push.ts";

/** In each of `web-push`'s turns. */
const LIBRARY_SENDS = 2500;
const FLOOR_AGREEMENTS = 2000;

export interface Contender {
  /** For each message, over all rounds. */
  cpuUs: number;
  roundsCpuUs: number[];
  perSecond: number;
  peakMb: number;
  http: string;
}

/** One relayer, and `web-push` in the turns before, between and after its broadcasts. */
export interface Match {
  engine: string;
  belfry: Contender;
  webPush: Contender;
  coldCpuUs: number;
  /** The server's own, for each message. The embedded store's is part of Belfry's. */
  postgresCpuUs: number;
  cpuRatio: number;
  memoryRatio: number;
}

export interface Comparison {
  payloadBytes: number;
  standard: Match;
  /** With `push.nativeEncryption` off. */
  fallback?: Match;
  webPushCached: Contender;
  floorCpuUs: number;
}

export interface CompareOptions extends StageOptions {
  rounds: number;
  fallback: boolean;
}

interface Round {
  cpuUs: number;
  ms: number;
  http: string;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Belfry and `web-push` take turns at sending as many bytes, so that a drift in the machine's speed reaches both. */
export async function compare(options: CompareOptions): Promise<Comparison> {
  await using parts = new AsyncDisposableStack();
  const stage = parts.adopt(await startStage(options), (started) => started.stop());
  const { origin, env, sink } = stage;
  const library = parts.adopt(startChild<WebPushCalls>("web-push.ts", { env }), (child) => child.stop());
  const count = Math.min(options.devices, LIBRARY_SENDS);

  async function sendWithLibrary(payload: string, cached = false): Promise<Round> {
    const [{ http }, usage] = await Promise.all([
      sink.call("receive", count),
      library.call("send", { origin, first: 0, count, payload, cached }),
    ]);
    return { ...usage, http };
  }

  async function match(relayer: StagedRelayer, rounds: number): Promise<Match> {
    const broadcasts: Broadcast[] = [];
    const turns = [await sendWithLibrary(text)];
    while (broadcasts.length < rounds) {
      const broadcast = await relayer.broadcast();
      const bytes = Buffer.byteLength(broadcast.text);
      if (bytes !== PAYLOAD_BYTES) throw new Error(`Belfry sent ${bytes} bytes, and web-push ${PAYLOAD_BYTES}.`);
      broadcasts.push(broadcast);
      turns.push(await sendWithLibrary(text));
    }
    const belfry = summarise(broadcasts, options.devices, await relayer.peakMb());
    const webPush = summarise(turns, count, await library.call("peakMb"));
    const postgresCpuUs = mean(broadcasts.map((each) => each.postgresCpuUs)) / options.devices;
    const ratios = {
      cpuRatio: (belfry.cpuUs + postgresCpuUs) / webPush.cpuUs,
      memoryRatio: belfry.peakMb / webPush.peakMb,
    };
    return { engine: relayer.engine, belfry, webPush, coldCpuUs: relayer.coldCpuUs, postgresCpuUs, ...ratios };
  }

  const text = "x".repeat(PAYLOAD_BYTES);
  const relayer = await stage.startRelayer();
  // Its warm-up.
  await sendWithLibrary(text);
  const standard = await match(relayer, options.rounds);
  const cached = await sendWithLibrary(text, true);
  return {
    payloadBytes: PAYLOAD_BYTES,
    standard,
    webPushCached: summarise([cached], count, await library.call("peakMb")),
    floorCpuUs: (await library.call("floor", FLOOR_AGREEMENTS)) / FLOOR_AGREEMENTS,
    fallback: options.fallback ? await match(await stage.startRelayer({ nativeEncryption: false }), 1) : undefined,
  };
}

function summarise(rounds: Round[], messages: number, peakMb: number): Contender {
  const roundsCpuUs = rounds.map(({ cpuUs }) => cpuUs / messages);
  const perSecond = (1000 * messages) / mean(rounds.map(({ ms }) => ms));
  return { cpuUs: mean(roundsCpuUs), roundsCpuUs, perSecond, peakMb, http: rounds[0]?.http ?? "" };
}
