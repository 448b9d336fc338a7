import { join } from "node:path";
import { type DevAccount, users } from "../../devnet/accounts.ts";
import { relayerReady } from "../../devnet/relayer.ts";
import { type Keep, startTogether } from "../../devnet/teardown.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { createClient } from "../../sdk/index.ts";
import { type Child, startChild } from "../delivery/child.ts";
import { ALERT_DEVICE } from "../delivery/devices.ts";
import { type Site, startSite } from "../delivery/site.ts";
import type { WebPushCalls } from "../delivery/web-push.ts";
import type { LoadCalls, Target } from "./load.ts";
import type { CrashRelayerCalls, TriggerPlan } from "./relayer.ts";

export const SCALE = 10;

const [lender, largeLender, bystander, million, ten] = users as [
  DevAccount,
  DevAccount,
  DevAccount,
  DevAccount,
  DevAccount,
];

/** The owners of the channels. The large lender has `SCALE` times the borrowers. The last two have no subscribers at first. */
export const CHANNELS = { lender, largeLender, bystander, million, ten };

export interface SceneOptions {
  alerts: number;
  subscribers: number;
  rounds: number;
  /** The large lender's borrowers are stored too. */
  large: boolean;
  threads?: number;
  /** A folder for the relayer's CPU profiles. */
  profile?: string;
}

/** What all rows share. */
export interface Scene extends Site, SceneOptions {
  load: Child<LoadCalls>;
  webPush: Child<WebPushCalls>;
}

export function startScene(options: SceneOptions): Promise<Scene & { stop(): Promise<void> }> {
  return startTogether(async (keep) => {
    const audiences = [
      { channel: bystander.address, first: ALERT_DEVICE, count: 1 },
      { channel: lender.address, first: 0, count: options.alerts },
      { channel: largeLender.address, first: 0, count: options.large ? SCALE * options.alerts : 0 },
    ];
    const owners = Object.values(CHANNELS);
    const site = await startSite(keep, { postgres: true, owners, audiences, threads: options.threads });
    const load = keep(startChild<LoadCalls>("../crash/load.ts"));
    return { ...options, ...site, load, webPush: keep(startChild<WebPushCalls>("web-push.ts", { env: site.env })) };
  });
}

/** One row's share of the scene. What it keeps ends with the row. */
export interface Setting extends Scene {
  row: string;
  keep: Keep;
}

export interface RunningRelayer {
  url: string;
  child: Child<CrashRelayerCalls>;
  /** Makes an API key for a channel. */
  targetOf(owner: DevAccount): Promise<Target>;
}

/** Starts a relayer with a production's default limits, the rate limits that dev mode turns off included. */
export async function startRelayer(
  { env, config, profile, row, keep }: Setting,
  { trigger, ...overrides }: Partial<RelayerConfig> & { trigger?: TriggerPlan } = {},
): Promise<RunningRelayer> {
  const child = keep(
    startChild<CrashRelayerCalls>("../crash/relayer.ts", { env, profile: profile && join(profile, row) }),
  );
  const operator = { privateKey: lender.privateKey };
  const url = await child.call("start", { ...config, rateLimits: {}, operator, ...overrides }, trigger ?? null);
  keep({ stop: () => child.call("stop") });
  await relayerReady(url);

  async function targetOf(owner: DevAccount): Promise<Target> {
    const { key } = await createClient({ url, signer: owner }).createApiKey(owner.address, row);
    return { url: `${url}/v1/channels/${owner.address}/notifications`, key };
  }
  return { url, child, targetOf };
}

/** Requests are still counted, and none is refused. */
export const RAISED_RATES = { rateLimits: { perIp: 1e9, perAccount: 1e9, costly: 1e9 } };

/** A GET, or a POST if there is a body. It throws unless the request succeeds. */
export async function request({ url, key }: Target, body?: object): Promise<void> {
  const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
  const response = await fetch(url, { headers, ...(body && { method: "POST", body: JSON.stringify(body) }) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`);
}
