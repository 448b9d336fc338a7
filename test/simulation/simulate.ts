import { actionsIn, hasRead, nth } from "./actions.ts";
import { registerDevices } from "./devices.ts";
import { EXCUSES, type Excuse, excuseFor } from "./excuses.ts";
import { readLedger } from "./ledger.ts";
import type { Events } from "./model.ts";
import { judgeNewcomer } from "./newcomer.ts";
import { flatten, planOf, REMOTE_CHANNEL, type Settings, type Step } from "./plan.ts";
import { roundsIn } from "./rounds.ts";
import { settlePushes, settleRequests } from "./settling.ts";
import { judgeBoxes, judgePushes, judgeRequests, judgeTags, type Violation } from "./verdict.ts";
import { startWorld, type World } from "./world.ts";

export interface Options extends Settings {
  /** An entry of sabotage.ts. */
  broken?: string;
  onProgress?(stage: string): void;
}

/** How long the relayer holds a push back for a chain that is slow to answer. */
const RELAYER_PATIENCE_MS = 500;
const SHOWN_PER_KIND = 8;

export class SimulationFailure extends Error {
  readonly violations: Violation[];

  constructor(options: Options, violations: Violation[], account: string, cause?: unknown) {
    const { seed, store, rounds, burst, kills, faults, broken } = options;
    const flags = Object.entries({ seed, store, rounds, burst, kills, faults, ...(broken && { broken }) });
    const replay = `npm run soak -- ${flags.map(([name, value]) => `--${name}=${value}`).join(" ")}`;
    const found = [...Map.groupBy(violations, ({ kind }) => kind)].flatMap(([kind, group]) => [
      `${kind}: ${group.length}`,
      ...group.slice(0, SHOWN_PER_KIND).map(({ detail }) => `  ${detail}`),
    ]);
    super(["The simulation failed.", ...found, account, `Replay it with: ${replay}`].join("\n"), { cause });
    this.violations = violations;
  }
}

const merge = (parts: Events[]): Events => ({
  facts: parts.flatMap(({ facts }) => facts),
  sent: parts.flatMap(({ sent }) => sent),
});
const titlesOf = (steps: Step[]) =>
  steps.flatMap((step) => ("messages" in step ? step.messages : [])).map(({ title }) => title);

function hinders(step: Step, chain: number): boolean {
  if (step.kind === "kill" || step.kind === "pause" || step.kind === "database-restart") return true;
  return (step.kind === "fork" || step.kind.startsWith("rpc-")) && "chain" in step && step.chain === chain;
}

async function run(world: World, options: Options) {
  const { api, cluster, devnet, owners } = world;
  const plan = planOf(options);
  const flat = plan.map(flatten);
  const roundOf = new Map(flat.flatMap((steps, round) => titlesOf(steps).map((title) => [title, round] as const)));
  const troubled = flat.filter((steps) => steps.some(({ kind }) => kind === "push-errors")).flatMap(titlesOf);

  const devices = await registerDevices(world, options.seed, new Set(troubled));
  for (const owner of owners) await api.ask((client) => client.account(), owner);
  const actions = actionsIn(world);
  const { forks, checkpoints, playRound } = roundsIn(world, actions, options.seed);
  for (const [round, steps] of plan.entries()) {
    await playRound(steps);
    options.onProgress?.(`Played round ${round} of ${options.rounds}`);
  }

  const violations = await settleRequests(world);
  options.onProgress?.("Waited for the requests");
  const marks = await playRound([]);
  const newcomer = await world.startNewcomer();
  violations.push(...(await settlePushes(world)));
  options.onProgress?.("Waited for the pushes");
  for (const mark of marks) await hasRead(newcomer, mark);
  options.onProgress?.("A new relayer has read the chains");

  const ledgers = await Promise.all(devnet.chains.map((chain) => readLedger(chain)));
  const [onChain, all] = [merge(ledgers), merge([...ledgers, actions.offChain])];
  const entries = await Promise.all(devices.map(({ reader }) => api.entriesOf(reader)));
  const pushes = devices.map((device) => device.pushes());
  const excused: Excuse[] = [];
  let duplicates = 0;

  for (const [index, { reader, firstTried }] of devices.entries()) {
    const judged = judgePushes(all, reader.address, nth(pushes, index), (title) => {
      const round = roundOf.get(title);
      if (round === undefined) return undefined;
      const waited = (firstTried.get(title) ?? 0) - (actions.begunAt.get(title) ?? 0) >= RELAYER_PATIENCE_MS;
      const hindered = (id: number) => {
        const chain = devnet.chains.findIndex(({ chainId }) => chainId === id);
        return waited || nth(flat, round).some((step) => hinders(step, chain));
      };
      return excuseFor(title, reader.address, {
        final: all,
        forks,
        round,
        read: nth(checkpoints, round - 1),
        hindered,
      });
    });
    violations.push(...judgeBoxes(all, reader.address, nth(entries, index)), ...judged.violations);
    excused.push(...judged.excused);
    duplicates += judged.duplicates;
  }
  violations.push(
    ...judgeTags([...pushes.flat(), ...entries.flat().map(({ title, id }) => ({ title, tag: id }))]),
    ...judgeRequests(ledgers, owners[REMOTE_CHANNEL].address),
    ...(await Array.fromAsync(judgeNewcomer(world, newcomer, { onChain, all, entries }))),
    ...cluster.crashes.map((detail): Violation => ({ kind: "crash", detail })),
  );

  const steps = (...kinds: Step["kind"][]) => flat.flat().filter(({ kind }) => kinds.includes(kind)).length;
  const standing = new Set(all.sent.map(({ title }) => title));
  const forked = titlesOf(flat.flat()).filter((title) =>
    forks.some(({ sent }) => sent.some((one) => one.title === title)),
  );
  const executions = ledgers.flatMap((ledger) => ledger.executions);
  const figures = {
    notifications: roundOf.size,
    throughApi: actions.offChain.sent.length,
    orphaned: forked.filter((title) => !standing.has(title)).length,
    reincluded: forked.filter((title) => standing.has(title)).length,
    subscriptionChanges: all.facts.filter(({ account }) => account).length,
    requestsDone: executions.filter(({ failed }) => !failed).length,
    requestsFailed: executions.filter(({ failed }) => failed).length,
    kills: steps("kill"),
    pauses: steps("pause"),
    databaseRestarts: steps("database-restart"),
    reorgs: forks.length,
    rpcFaults: steps("rpc-errors", "rpc-outage", "rpc-stale"),
    pushErrors: devices.reduce((sum, { failed }) => sum + failed.size, 0),
    boxEntries: entries.flat().length,
    pushes: pushes.flat().length,
    duplicates,
    excused: Object.fromEntries(EXCUSES.map((excuse) => [excuse, excused.filter((one) => one === excuse).length])),
  };
  return { violations, figures };
}

/** Runs one simulation and gives its figures. If the relayer and the model disagree, throws a `SimulationFailure`. */
export async function simulate(options: Options) {
  const world = await startWorld(options.store, options.broken);
  try {
    const { violations, figures } = await run(world, options).catch((cause) => {
      throw new SimulationFailure(options, [{ kind: "unsettled", detail: String(cause) }], world.cluster.logs(), cause);
    });
    if (violations.length > 0) throw new SimulationFailure(options, violations, JSON.stringify(figures));
    return figures;
  } finally {
    await world.stop();
  }
}
