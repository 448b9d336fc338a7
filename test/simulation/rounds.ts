import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Fault, HttpFailure } from "../../devnet/rpc/proxy.ts";
import { nodeAt } from "../support/rpc-faults.ts";
import { type Actions, hasRead, nth } from "./actions.ts";
import type { Fork } from "./excuses.ts";
import { orderOf, readLedger } from "./ledger.ts";
import { chance, type Step } from "./plan.ts";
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
export function roundsIn(world: World, actions: Actions, seed: number) {
  const { api, cluster, devnet, networks, postgres } = world;
  const forks: Fork[] = [];
  /** For each round played, how far each chain had been read at its end. */
  const checkpoints: Map<number, number>[] = [];
  const oneRestartAtATime = pLimit(1);
  let underWay: Promise<unknown>[] = [];
  let wake: (() => void) | undefined;

  function meanwhile(afterMs: number, fault: () => Promise<unknown> | undefined): void {
    const running = sleep(afterMs).then(fault);
    // The end of the round reports a failure.
    running.catch(() => {});
    underWay.push(running);
  }

  async function reorganise({ chain: index, steps, meanwhile: between, reinclude }: Extract<Step, { kind: "fork" }>) {
    const { chain, miner, proxy } = nth(networks, index);
    // Real guardians sign only what is final.
    devnet.guardian.hold();
    const { firstBlock, orphan } = await miner.fork();
    for (const step of steps) await play(step);
    if (!proxy.fault) await hasRead(api, await actions.mark(index));

    const round = checkpoints.length;
    const orphans = await orphan(async () => {
      forks.push({ ...(await readLedger(chain, firstBlock)), chain: chain.chainId, round, from: orderOf(firstBlock) });
    });
    // The same senders may not act in between, or their orphans' nonces would be spent.
    const returning = orphans.filter(
      ({ from }) => reinclude === "all" || (reinclude === "some" && chance(seed, round, from) < 0.5),
    );
    const early = between.filter((step) => !("chain" in step) || step.chain !== index);
    for (const step of early) await play(step);
    await miner.reinclude(returning);
    for (const step of between) if (!early.includes(step)) await play(step);
    devnet.guardian.release();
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
      case "request":
        return actions.request(step);
      case "fork":
        return reorganise(step);
      case "kill": {
        await Promise.all(underWay);
        const victim = cluster.find(step.target);
        await victim.url;
        return meanwhile(step.afterMs, victim.restart);
      }
      case "pause":
        await Promise.all(underWay);
        await cluster.started();
        wake ??= cluster.find("leader").pause();
        return;
      case "database-restart":
        return meanwhile(step.afterMs, () => oneRestartAtATime(() => postgres?.restart()));
      case "rpc-errors":
      case "rpc-outage": {
        const { proxy } = nth(networks, step.chain);
        proxy.fault = failing(step.kind === "rpc-outage" ? 1 : 0.3, seed);
        return proxy.dropSockets();
      }
      case "rpc-stale": {
        const { chain, proxy } = nth(networks, step.chain);
        proxy.fault = nodeAt(Number(await chain.client.getBlockNumber()) - 2);
        return;
      }
      case "push-errors":
        // The devices know from the plan which titles to fail, however late those arrive.
        return;
    }
  }

  async function playRound(steps: Step[]) {
    for (const step of steps) await play(step);
    await Promise.all(underWay);
    underWay = [];
    for (const { proxy } of networks) {
      proxy.fault = undefined;
      proxy.calls.length = 0;
    }

    const marks = await Promise.all([...networks.keys()].map(actions.mark));
    const read = new Map<number, number>();
    for (const [index, { chain }] of networks.entries()) {
      const hash = nth(marks, index);
      await hasRead(api, hash);
      read.set(chain.chainId, orderOf((await chain.client.getTransactionReceipt({ hash })).blockNumber + 1n));
    }
    checkpoints.push(read);
    wake?.();
    wake = undefined;
    return marks;
  }

  return { forks, checkpoints, playRound };
}
