import type { Logger } from "pino";
import type { Config } from "../config/config.ts";
import type { Metrics } from "../support/metrics.ts";
import type { Engine } from "../transports/webpush/encryption.ts";
import { chooseEngine } from "../transports/webpush/engine.ts";
import { addGauge } from "./gauges/gauge.ts";

/** Chooses how this process encrypts pushes, and says so in its metrics. It never rejects. */
export async function startEncryption({ push }: Config, { registry }: Metrics, log: Logger): Promise<Engine> {
  const { engine, reason, failed } = await chooseEngine(push.nativeEncryption);
  if (failed) log.warn(`Pushes are encrypted with node:crypto, which takes more CPU, because ${reason}`);
  const help = "1 for the engine with which this process encrypts pushes: native or node:crypto.";
  addGauge(registry, { name: "belfry_push_encryption", help, labelNames: ["engine"] }, () => [[[engine], 1]]);
  return engine;
}
