// The rows in which every borrower gets an alert of their own, all at once.
import { stringToHex } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { type Contract, deploy, mined, write } from "../../devnet/transactions.ts";
import { compile } from "../../test/support/solidity.ts";
import { clock } from "../delivery/child.ts";
import { accountOf, warningFor } from "../delivery/devices.ts";
import { inParts, TITLE } from "./alerts.ts";
import type { Target } from "./load.ts";
import { Meter, type RowResult, type Stretch } from "./meter.ts";
import { CHANNELS, type RunningRelayer, SCALE, type Setting, startRelayer } from "./scene.ts";

export const WARM_UP_ALERTS = 2000;
const PER_TRANSACTION = 500;
const GAS_PER_TRANSACTION = 25_000_000n;

const channel = CHANNELS.lender.address;

/** Makes this many alerts happen, and says when it began. */
type Source = (count: number) => Promise<number>;

/** From the source's start to the last push. `text` is one of the payloads. */
async function burst({ sink }: Setting, source: Source, count: number): Promise<Stretch & { text: string }> {
  const [{ at, text }, startedAt] = await Promise.all([sink.call("receive", count, true), source(count)]);
  return { count, startedAt, endedAt: at, text };
}

/** In each round Belfry sends every alert, and then `web-push` sends its next share of the same payloads. */
async function againstWebPush(
  setting: Setting,
  relayer: RunningRelayer,
  { name, source, target }: { name: string; source: Source; target?: number },
): Promise<RowResult> {
  const { alerts, rounds, origin, webPush } = setting;
  let payload = "";
  const library =
    (first: number): Source =>
    async (count) =>
      (await webPush.call("send", { origin, first, count, payload, cached: false })).startedAt;

  const meter = await Meter.start(setting, relayer, async () => {
    const count = Math.min(alerts, WARM_UP_ALERTS);
    payload = (await burst(setting, source, count)).text;
    await burst(setting, library(0), Math.ceil(count / 2));
  });
  const share = Math.ceil(alerts / rounds);
  for (let round = 0; round < rounds; round++) {
    await meter.measure(name, () => burst(setting, source, alerts));
    await meter.measure("web-push", () => burst(setting, library(round * share), share), { alerts: false });
  }
  const what = `Time for each alert, ${name} over web-push`;
  return meter.finish({ what, ratio: meter.timeRatio(name, "web-push"), target }, name);
}

function batchesTo({ load }: Setting, target: Target): Source {
  return async (count) => (await load.call("batches", target, count)).startedAt;
}

export async function batchRow(setting: Setting): Promise<RowResult> {
  const relayer = await startRelayer(setting);
  const source = batchesTo(setting, await relayer.targetOf(CHANNELS.lender));
  return againstWebPush(setting, relayer, { name: "batches", source, target: 1 });
}

export async function triggerRow(setting: Setting): Promise<RowResult> {
  const relayer = await startRelayer(setting, { trigger: { kind: "poll", channel } });
  const source: Source = (count) => relayer.child.call("poll", count);
  return againstWebPush(setting, relayer, { name: "a poll trigger", source, target: 1 });
}

export async function scaleRow(setting: Setting): Promise<RowResult> {
  const { alerts } = setting;
  const relayer = await startRelayer(setting);
  const small = batchesTo(setting, await relayer.targetOf(CHANNELS.lender));
  const large = batchesTo(setting, await relayer.targetOf(CHANNELS.largeLender));
  const [few, many] = [`${alerts} alerts`, `${SCALE * alerts} alerts`];

  // The warm-up is of full size, or the small burst would bear more of the compiling than the large one.
  const meter = await Meter.start(setting, relayer, () => burst(setting, small, alerts));
  await meter.measure(few, () => burst(setting, small, alerts));
  await meter.measure(many, () => burst(setting, large, SCALE * alerts));
  await meter.measure(few, () => burst(setting, small, alerts));
  const what = `Time for each alert, ${many} over ${few}`;
  return meter.finish({ what, ratio: meter.timeRatio(many, few), target: 1.25 }, many);
}

function deployLender({ spoke }: Setting): Promise<Contract> {
  return deploy(spoke, roles.owner, compile(new URL("Lender.sol", import.meta.url))("Lender"), []);
}

/** One transaction after another, each for some of the devices. The node's own work is part of the time. */
function callsTo(
  { spoke }: Setting,
  lender: Contract,
  functionName: string,
  argsFor: (devices: number[]) => unknown[],
): Source {
  return async (count) => {
    const calls = inParts(count, PER_TRANSACTION).map(argsFor);
    const startedAt = clock();
    for (const args of calls) {
      const call = { ...lender, functionName, args, account: roles.owner.address, gas: GAS_PER_TRANSACTION };
      await mined(spoke, await spoke.client.writeContract(call));
    }
    return startedAt;
  };
}

export async function eventRow(setting: Setting): Promise<RowResult> {
  const { chainId, client } = setting.spoke;
  const lender = await deployLender(setting);
  const startBlock = Number(await client.getBlockNumber({ cacheTime: 0 }));
  const trigger = { kind: "event", channel, chainId, address: lender.address, startBlock } as const;
  const source = callsTo(setting, lender, "flag", (devices) => [devices.map(accountOf), devices[0]]);
  return againstWebPush(setting, await startRelayer(setting, { trigger }), { name: "an event trigger", source });
}

export async function chainRow(setting: Setting): Promise<RowResult> {
  const { spoke } = setting;
  const lender = await deployLender(setting);
  await write(spoke, CHANNELS.lender, spoke.comm, "addDelegate", [lender.address]);
  const identityFor = (device: number): string => stringToHex(`0+3+${TITLE}+${warningFor(device)}`);
  const argsFor = (devices: number[]): unknown[] => [
    spoke.comm.address,
    channel,
    devices.map(accountOf),
    devices.map(identityFor),
  ];
  const source = callsTo(setting, lender, "warn", argsFor);
  return againstWebPush(setting, await startRelayer(setting), { name: "on-chain sends", source });
}
