import { getAddress, toEventSelector, toEventSignature } from "viem";
import type { ChainLog } from "../../relayer/chain/blocks.ts";
import type { ChainConnection } from "../../relayer/chain/connection.ts";
import type { CheckedEvent, CheckedTrigger } from "../../relayer/config/triggers.ts";
import type { Surroundings } from "../../relayer/triggers/running.ts";
import { eventsIn, type Trial, tryEvent, tryTimed } from "../../relayer/triggers/trial.ts";
import { canEmit } from "./bytecode.ts";
import { checkPermission, inspectChannel, type Sources } from "./channels.ts";
import { ok, problem, type Verdict, warning } from "./finding.ts";

/** A node that is not an archive still has the state of these, which a trigger may read. */
const RECENT_BLOCKS = 100;

/** Checks a trigger's channel, its right to send, its contract, and one run that sends nothing. */
export async function checkTrigger(
  trigger: CheckedTrigger,
  sources: Sources,
  connections: Map<number, ChainConnection>,
): Promise<Verdict[]> {
  const { config, chains } = sources;
  const { settings, ...channel } = await inspectChannel(trigger.channel, sources);
  const keyless = config.channels.some(({ address }) => address === trigger.channel);
  const verdicts = [
    channel,
    ...(keyless || channel.status !== "ok" ? [] : [await checkPermission(trigger.channel, sources)]),
  ];

  const clients = new Map([...connections].map(([chainId, { client }]) => [chainId, client]));
  const around = { clients, limits: config.limits, stopping: new AbortController().signal };
  if (trigger.kind !== "event") {
    return [...verdicts, judgeTrial("A trial run", await tryTimed(trigger, undefined, around), settings)];
  }
  const chain = chains.find(({ chainId }) => chainId === trigger.chainId);
  const connection = connections.get(trigger.chainId);
  if (!chain || !connection)
    return [...verdicts, warning(`Its contract was not checked, because chain ${trigger.chainId} has a problem.`)];
  const delay = { confirmations: chain.confirmations, ttl: config.push.defaultTtl };
  return [
    ...verdicts,
    ...(await checkEvents(trigger, connection, { around, settings })),
    ...(await checkDelay(connection, delay)),
  ];
}

async function checkEvents(
  trigger: CheckedEvent,
  connection: ChainConnection,
  { around, settings }: { around: Surroundings; settings: number | undefined },
): Promise<Verdict[]> {
  const { client, chainId } = connection;
  const head = Number(await client.getBlockNumber());
  const recent: ChainLog[] = [];
  const blocks = { connection, from: Math.max(0, head - RECENT_BLOCKS + 1), to: head };
  for await (const log of eventsIn(trigger, blocks)) recent.push(log);
  const signature = toEventSignature(trigger.event);

  const verdicts: Verdict[] = [];
  for (const address of trigger.address) {
    const seen = recent.some((log) => log.address.toLowerCase() === address);
    const found = seen ? "yes" : await canEmit(client, address, toEventSelector(trigger.event));
    if (found === "yes") continue;
    const contract = `${getAddress(address)} on chain ${chainId}`;
    const advice = "Check the address, and the event's name and types.";
    verdicts.push(
      {
        "no-code": problem(`There is no contract at ${contract}.`),
        no: problem(`The code of ${contract} does not emit ${signature}. ${advice}`),
        unknown: warning(`${signature} was not found in ${contract}, which also runs other contracts' code. ${advice}`),
      }[found],
    );
  }
  if (verdicts.length === 0) {
    const [only, ...others] = trigger.address;
    const contracts =
      only && others.length === 0 ? getAddress(only) : `Each of its ${trigger.address.length} contracts`;
    verdicts.push(ok(`${contracts} on chain ${chainId} emits ${trigger.event.name}`));
  }
  if ((trigger.startBlock ?? 0) > head + 1) {
    verdicts.push(problem(`Its startBlock is ${trigger.startBlock}, and chain ${chainId} is only at block ${head}.`));
  }
  const latest = recent.at(-1);
  if (latest)
    verdicts.push(
      judgeTrial(
        `A trial on its event in block ${latest.blockNumber}`,
        await tryEvent(trigger, latest, around),
        settings,
      ),
    );
  return verdicts;
}

/** An event's TTL counts from its block, so the wait for confirmations uses some of it up. */
async function checkDelay(
  { client }: ChainConnection,
  { confirmations, ttl }: { confirmations: number; ttl: number },
): Promise<Verdict[]> {
  if (confirmations === 0) return [];
  const head = await client.getBlock();
  const blockNumber = head.number - BigInt(confirmations);
  if (blockNumber < 0n)
    return [problem(`Its chain waits for ${confirmations} confirmations, and has only ${head.number} blocks.`)];
  const wait = Number(head.timestamp - (await client.getBlock({ blockNumber })).timestamp);
  return wait < ttl
    ? []
    : [problem(`${confirmations} confirmations take ${wait} s, and push.defaultTtl ends after ${ttl}.`)];
}

function judgeTrial(what: string, { error, orders }: Trial, settings: number | undefined): Verdict {
  if (error) return problem(`${what} failed: ${error}`);
  for (const order of orders) {
    if ("refusal" in order) return problem(`${what} gave a faulty notification: ${order.refusal}`);
    const category = "draft" in order ? order.draft.notification.content.category : undefined;
    if (category !== undefined && settings !== undefined && category > settings) {
      return problem(`${what} used category ${category}, and the channel has ${settings} settings.`);
    }
  }
  return ok(`${what} worked`);
}
