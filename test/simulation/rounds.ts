import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Fault, HttpFailure } from "../../devnet/rpc/proxy.ts";
import { nodeAt } from "../support/rpc-faults.ts";
import { type Actions, nth } from "./actions.ts";
import type { Devices } from "./devices.ts";
import { type Events, NEVER } from "./knowledge.ts";
import type { Hindrance } from "./lateness.ts";
import { readLedger } from "./ledger.ts";
import { chance, messagesOf, type Step } from "./plan.ts";
import type { Crashes } from "./shown.ts";
import type { World } from "./world.ts";

function failing(share: number, seed: number): Fault {
  let calls = 0;
  return async (_call, forward) => {
    const roll = chance(seed, "rpc", calls++) / share;
    if (roll >= 1) return forward();
    if (roll < 0.3) return { error: { code: -32603, message: "Internal error" } };
    // The node may have acted on a call whose answer is lost.
    if (roll < 0.6) await forward();
    throw new HttpFailure(roll < 0.8 ? 502 : 429);
  };
}

/** Plays rounds. The faults of a round end with it, and it ends when the relayer has read every chain to its head. */
export function roundsIn(world: World, actions: Actions, devices: Devices, seed: number) {
  const { cluster, devnet, networks, postgres } = world;
  /** What each reorg removed. */
  const forks: Events[] = [];
  const hindrances: Hindrance[] = [];
  const crashes: Crashes = { kills: [], databaseRestarts: [] };
  /** Each ends a fault of this round. */
  const lifts: (() => void)[] = [];
  const oneRestartAtATime = pLimit(1);
  let underWay: Promise<unknown>[] = [];
  let wake: (() => void) | undefined;

  /** Notes the start of a fault, and gives the function that notes its end. */
  function hinder(...holdsUp: Hindrance["holdsUp"]): () => void {
    const hindrance = { from: performance.now(), until: NEVER, holdsUp };
    hindrances.push(hindrance);
    return () => {
      hindrance.until = performance.now();
    };
  }

  function breakRpc(index: number, fault: Fault): void {
    const { chain, proxy } = nth(networks, index);
    proxy.fault = fault;
    lifts.push(hinder(chain.chainId), () => (proxy.fault = undefined));
  }

  function meanwhile(afterMs: number, fault: () => Promise<unknown> | undefined): void {
    const running = sleep(afterMs).then(fault);
    // The end of the round reports a failure.
    running.catch(() => {});
    underWay.push(running);
  }

  async function reorganise({ chain: index, steps, meanwhile: between, reinclude }: Extract<Step, { kind: "fork" }>) {
    const network = nth(networks, index);
    const { miner, proxy } = network;
    // Real guardians sign only what is final.
    devnet.guardian.hold();
    const { firstBlock, orphan } = await miner.fork();
    for (const step of steps) await play(step);
    const stubborn = steps.flatMap(messagesOf).filter((message) => message.stubborn);
    if (!proxy.fault) {
      await (await actions.mark(index)).seen;
      for (const { title } of stubborn) await devices.whenTried(title);
    }

    const orphans = await orphan(async () => void forks.push(await readLedger(network, firstBlock)));
    const relent = () => stubborn.map(({ title }) => devices.relent(title));
    (await actions.mark(index)).seen.then(relent, relent);

    // The same senders may not act in between, or their orphans' nonces would be spent. That of the marks just has.
    const returning = orphans
      .filter(({ from }) => from !== devnet.roles.faucet.address)
      .filter(({ from }) => reinclude === "all" || (reinclude === "some" && chance(seed, forks.length, from) < 0.5));
    const early = between.filter((step) => !("chain" in step) || step.chain !== index);
    for (const step of early) await play(step);
    await miner.reinclude(returning);
    for (const step of between) if (!early.includes(step)) await play(step);
    devnet.guardian.release();
  }

  async function overtake({ stubborn, first, next }: Extract<Step, { kind: "overtake" }>) {
    for (const step of first) await play(step);
    await actions.post({ messages: [stubborn] });
    await devices.whenTried(stubborn.title);
    for (const step of next) await play(step);
    for (const { title } of next.flatMap(messagesOf)) await devices.whenTried(title);
    devices.relent(stubborn.title);
  }

  async function play(step: Step): Promise<void> {
    switch (step.kind) {
      case "toggle":
        return actions.toggle(step);
      case "choose":
        return actions.choose(step);
      case "notify":
        return actions.notify(step);
      case "post":
        return actions.post(step);
      case "batch":
        return actions.batch(step);
      case "overtake":
        return overtake(step);
      case "request":
        return actions.request(step);
      case "fork":
        return reorganise(step);
      case "kill": {
        await Promise.all(underWay);
        const victim = cluster.find(step.target);
        await victim.url;
        return meanwhile(step.afterMs, () => {
          // Reads are watched through the API.
          const { role } = victim;
          const end = role ? hinder(role === "delivery" ? "pushes" : "reads") : hinder("pushes", "reads");
          if ((role ?? "delivery") === "delivery") crashes.kills.push(performance.now());
          const gone = victim.restart();
          victim.url.then(end, end);
          return gone;
        });
      }
      case "pause":
        await Promise.all(underWay);
        await cluster.started();
        wake ??= cluster.find("leader").pause();
        // It may hold the lock that delivery needs. The other follower must take over without waiting for it to wake.
        hinder("pushes", "reads")();
        return;
      case "database-restart":
        return meanwhile(step.afterMs, () =>
          oneRestartAtATime(() => {
            crashes.databaseRestarts.push(performance.now());
            return postgres?.restart().finally(hinder("pushes", "reads"));
          }),
        );
      case "rpc-errors":
      case "rpc-outage":
        breakRpc(step.chain, failing(step.kind === "rpc-outage" ? 1 : 0.3, seed));
        return nth(networks, step.chain).proxy.dropSockets();
      case "rpc-stale":
        return breakRpc(step.chain, nodeAt(Number(await nth(networks, step.chain).chain.client.getBlockNumber()) - 2));
      case "push-errors":
        // The devices know from the plan which titles to fail, however late those arrive.
        return;
    }
  }

  async function playRound(steps: Step[]) {
    for (const step of steps) await play(step);
    await Promise.all(underWay);
    underWay = [];
    for (const lift of lifts.splice(0)) lift();

    const marks = await Promise.all(networks.map((_, index) => actions.mark(index)));
    await Promise.all(marks.map(({ seen }) => seen));
    wake?.();
    wake = undefined;
    return marks;
  }

  return { forks, hindrances, crashes, playRound };
}
