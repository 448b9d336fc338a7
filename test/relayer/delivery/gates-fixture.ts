import type { TestContext } from "node:test";
import { setImmediate } from "node:timers/promises";
import type { Batch } from "../../../relayer/delivery/batch.ts";
import { Gates } from "../../../relayer/delivery/gates.ts";

export const [ORIGIN, OTHER_ORIGIN] = ["https://push.test", "https://other.test"];
export const ACCEPTED = { outcome: "accepted" };
export const failure = (status: number, more = {}) => ({
  outcome: "retry",
  reason: `HTTP ${status}`,
  scope: "service",
  ...more,
});
export const named = (name: string, count: number) => Array.from({ length: count }, (_, index) => `${name} ${index}`);

export async function settle() {
  for (let turn = 0; turn < 3; turn++) await setImmediate();
}

export function open(t: TestContext) {
  t.mock.timers.enable({ apis: ["Date", "setTimeout", "setInterval"], now: 1e12 });
  t.mock.method(performance, "now", () => Date.now());
  const stopping = new AbortController();
  const world = {
    /** Every push that has left, in order. */
    left: [],
    /** Those that the service has not answered. */
    wire: [],
    /** Orders that the threads have not got to. */
    orders: [],
    threadsWork: true,
  };
  const leave = (by, sends, onResult) => {
    const pushes = sends.map((send) => ({ by, id: send.device.id, at: Date.now(), send, onResult }));
    world.left.push(...pushes);
    world.wire.push(...pushes);
  };
  const work = () => {
    for (const { sends, onResult, onLeft, leaveBy } of world.threadsWork ? world.orders.splice(0) : []) {
      const overdue = Date.now() > leaveBy;
      if (!overdue) leave("threads", sends, onResult);
      onLeft?.(sends.length);
      for (const send of overdue ? sends : []) onResult({ outcome: "overdue" }, send);
    }
  };
  const bulk = {
    capacity: 192,
    sendEach(sends, onResult, onLeft, leaveBy) {
      world.orders.push({ sends, onResult, onLeft, leaveBy });
      queueMicrotask(work);
    },
  };
  const gates = new Gates({ alerts: { sendEach: (...order) => leave("main", ...order) }, bulk }, stopping.signal);

  async function flow() {
    for (let before = -1; before !== world.left.length; await settle()) {
      before = world.left.length;
      work();
    }
  }
  async function answer(result = (_id: string) => ACCEPTED, pushes = world.wire) {
    const answered = new Set(pushes);
    world.wire = world.wire.filter((push) => !answered.has(push));
    for (const { id, send, onResult } of answered) onResult(result(id), send);
    await flow();
  }
  async function pass(ms: number) {
    for (let passed = 0; passed < ms; passed += 50) {
      t.mock.timers.tick(50);
      await flow();
    }
  }

  return Object.assign(world, {
    gates,
    stopping,
    answer,
    pass,
    ids: (name: string) => world.left.map(({ id }) => id).filter((id) => id.startsWith(name)),
    /** Answers until nothing more leaves, with no time passing. */
    async drain(result?) {
      while (world.wire.length > 0) await answer(result);
    },
    async send(ids: string[], options: Partial<Batch> & { origin?: string } = {}) {
      const message = { payload: "Body", ttl: 60, urgency: "normal" };
      const pushes = ids.map((id) => ({ device: { id }, message: () => message }));
      const batch = { pushes, channel: "a", kind: "bulk", urgent: false, repeated: false, ...options };
      const { started, outcomes } = gates.send(options.origin ?? ORIGIN, batch);
      const state = { started: false, outcomes: undefined, counts: undefined };
      void started.then(() => (state.started = true));
      void outcomes.then((all) => {
        const groups = Map.groupBy(all, (each) => each?.outcome ?? "none");
        state.outcomes = all;
        state.counts = Object.fromEntries([...groups].map(([name, group]) => [name, group.length]));
      });
      await flow();
      return state;
    },
  });
}
