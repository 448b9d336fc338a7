import { type StageOptions, startStage } from "./stage.ts";

/** Times are for each message. */
export interface Size {
  devices: number;
  wallUs: number;
  cpuUs: number;
  postgresCpuUs: number;
  peakMb: number;
}

/** One broadcast, by a new relayer on a new server that holds only this many devices. */
export async function measureSize(options: StageOptions): Promise<Size> {
  const { devices } = options;
  const stage = await startStage(options);
  try {
    const relayer = await stage.startRelayer();
    const { ms, cpuUs, postgresCpuUs } = await relayer.broadcast();
    return {
      devices,
      wallUs: (1000 * ms) / devices,
      cpuUs: cpuUs / devices,
      postgresCpuUs: postgresCpuUs / devices,
      peakMb: await relayer.peakMb(),
    };
  } finally {
    await stage.stop();
  }
}
