import assert from "node:assert/strict";
import { test } from "node:test";
import { ACCEPTED, failure, named, ORIGIN, OTHER_ORIGIN, open } from "./gates-fixture.ts";

test("each push has its own message, and one that has none at its turn is left out", async (t) => {
  const { send, drain, left } = open(t);
  const pushes = named("device", 300).map((id, index) => ({
    device: { id },
    message: () => (index % 3 === 0 ? undefined : { payload: `For ${id}` }),
  }));
  const batch = await send([], { pushes });
  await drain();
  assert.ok(left.every(({ id, send }) => send.message.payload === `For ${id}`));
  assert.deepEqual(
    batch.outcomes,
    pushes.map((_, index) => (index % 3 === 0 ? undefined : ACCEPTED)),
  );
  assert.deepEqual((await send([])).outcomes, []);
});

test("the window grows for a distant service, up to a limit, and nothing is held meanwhile", async (t) => {
  const world = open(t);
  const pages = [];
  for (let page = 0; page < 8; page++) pages.push(await world.send(named(`page ${page}`, 1000)));
  const inFlight = [];
  while (world.wire.length > 0) {
    inFlight.push(world.wire.length);
    await world.pass(150);
    await world.answer();
  }
  assert.deepEqual(inFlight.slice(0, 7), [96, 192, 384, 768, 1536, 1536, 1536]);
  for (const page of pages) assert.deepEqual(page.counts, { accepted: 1000 });
});

test("the window stays small at a service that only queues what it gets", async (t) => {
  const world = open(t);
  let most = 0;
  for (let page = await world.send(named("first", 500)), step = 0; step < 100; step++) {
    if (page.started) page = await world.send(named(`page ${step}`, 500));
    await world.pass(50);
    await world.answer(undefined, world.wire.slice(0, 40));
    most = Math.max(most, world.wire.length);
  }
  assert.ok(most <= 768 && world.wire.length <= 384, `${most} in flight at most, and ${world.wire.length} at last`);
  assert.ok(world.left.length >= 4000, "the service was kept busy");
});

test("the window shrinks when the service starts to fail", async (t) => {
  const world = open(t);
  await world.send(named("device", 9000), { urgent: true });
  for (let round = 0; round < 4; round++) await world.answer();
  assert.equal(world.wire.length, 1536);
  await world.answer((id) => (/[02468]$/.test(id) ? failure(503) : ACCEPTED));
  assert.equal(world.wire.length, 768);
});

test("channels take turns, with their held work too", async (t) => {
  const { send, drain, gates, ids } = open(t);
  await send(named("loud", 3000));
  assert.deepEqual(gates.isFull(ORIGIN), false, "a broadcast does not keep a backlog in the database");
  await send(named("quiet", 40), { channel: "b" });
  await send(named("held", 40), { channel: "c", kind: "backlog" });
  assert.deepEqual(gates.isFull(ORIGIN), true);
  await drain();
  for (const last of ["quiet 39", "held 39"]) assert.ok(ids("").indexOf(last) < 400, last);
  assert.equal(ids("").length, 3080);
});

test("alerts go first, then urgent sets, at whichever service", async (t) => {
  const world = open(t);
  world.threadsWork = false;
  for (const origin of [ORIGIN, OTHER_ORIGIN]) await world.send(named("news", 500), { origin });
  await world.send(named("news", 500), { origin: "https://third.test" });
  await world.send(named("urgent", 60), { urgent: true, origin: "https://fourth.test" });
  await world.send(["alert"], { kind: "alert" });
  assert.deepEqual(world.ids(""), ["alert"]);
  world.threadsWork = true;
  await world.pass(50);
  assert.deepEqual(world.ids("").slice(1 + 192, 1 + 192 + 60), named("urgent", 60));
  assert.ok(world.left.slice(1).every(({ by }) => by === "threads"));
});

test("a stream of small batches moves to the threads, and another channel's alert does not", async (t) => {
  const { send, answer, left, pass } = open(t);
  for (const id of named("stream", 100)) {
    await send([id], { kind: "alert" });
    await answer();
  }
  assert.deepEqual([left[0].by, left[99].by], ["main", "threads"]);
  await send(["other"], { kind: "alert", channel: "b" });
  await pass(500);
  await send(["later"], { kind: "alert" });
  assert.deepEqual([left[100].by, left[101].by], ["main", "main"]);
});

test("work that waits for our own threads is not blamed on the service, and little of it is with them", async (t) => {
  const world = open(t);
  world.threadsWork = false;
  const batches = [];
  for (const origin of [ORIGIN, OTHER_ORIGIN, "https://third.test"]) {
    for (const kind of ["bulk", "backlog"]) batches.push(await world.send(named(kind, 500), { kind, origin }));
  }
  await world.pass(1400);
  assert.ok(batches.every(({ started }) => !started));
  assert.equal(world.orders.flatMap(({ sends }) => sends).length, 192);
  world.threadsWork = true;
  await world.pass(50);
  await world.drain();
  for (const batch of batches) assert.deepEqual(batch.counts, { accepted: 500 });
});

test("what our own threads get to too late goes back to be checked, unless it is an urgent first try", async (t) => {
  const world = open(t);
  world.threadsWork = false;
  const [stale, urgent] = [
    await world.send(named("stale", 500)),
    await world.send(named("urgent", 500), { urgent: true }),
  ];
  await world.pass(10_000);
  world.threadsWork = true;
  const fresh = await world.send(named("fresh", 500), { channel: "b" });
  await world.pass(50);
  await world.drain();
  assert.deepEqual([stale.counts, urgent.counts, fresh.counts], [{ held: 500 }, { accepted: 500 }, { accepted: 500 }]);
  assert.deepEqual(stale.outcomes[0], {
    outcome: "held",
    reason: "The relayer was too busy to send it.",
    retryAfterSeconds: 0,
  });
  assert.equal(world.gates.isFull(ORIGIN), false);
});

test("a service that hangs keeps one worker for a second, and then none", async (t) => {
  const { send, pass, drain, wire, ids } = open(t);
  const first = await send(named("first", 500));
  assert.equal(first.started, false);
  await pass(1100);
  const later = [];
  for (let page = 0; page < 20; page++) later.push(await send(named("later", 500)));
  assert.ok([first, ...later].every(({ started }) => started));
  assert.equal(later.filter(({ counts }) => counts?.held === 500).length, 19);
  assert.equal(wire.length, 96);

  await send(named("elsewhere", 50), { origin: OTHER_ORIGIN });
  assert.equal(ids("elsewhere").length, 50);
  await drain();
  assert.deepEqual(first.counts, { accepted: 96, held: 404 });
  const recovered = [await send(named("a", 3000)), await send(named("b", 3000))];
  await drain();
  for (const batch of recovered) assert.deepEqual(batch.counts, { accepted: 3000 });
});

test("devices that hang do not keep another channel's alert from their service", async (t) => {
  const { send, ids } = open(t);
  for (const id of named("hangs", 300)) await send([id], { kind: "alert", urgent: true });
  await send(["urgent"], { kind: "alert", urgent: true, channel: "b" });
  await send(["plain"], { kind: "alert", channel: "b" });
  assert.deepEqual([ids("hangs").length, ids("urgent"), ids("plain")], [96, ["urgent"], ["plain"]]);
});

test("an urgent first try outwaits a slow service, frees its worker, and is held only when memory is full", async (t) => {
  const { send, pass, drain } = open(t);
  const sets = [await send(named("set", 1000), { urgent: true })];
  await pass(5000);
  for (let set = 1; set < 30; set++) sets.push(await send(named(`set ${set}`, 1000), { urgent: true }));
  const other = await send(named("other", 100), { urgent: true, channel: "b" });
  await pass(5000);
  assert.ok([...sets, other].every(({ started }) => started));
  await drain();
  assert.deepEqual(other.counts, { accepted: 100 });
  assert.deepEqual(
    sets.map(({ counts }) => counts),
    sets.map((_, index) => (index < 10 ? { accepted: 1000 } : { held: 1000 })),
  );
});

const FAULTS = {
  500: failure(500),
  "429 and Retry-After": failure(429, { retryAfterSeconds: 600 }),
  "no answer": { ...failure(0), reason: "Could not reach the push service: no answer within 15000 ms" },
};
for (const [name, fault] of Object.entries(FAULTS)) {
  for (const count of [6, 1000]) {
    test(`${count} devices that always get ${name} delay no healthy device`, async (t) => {
      const { send, drain } = open(t);
      const result = (id: string) => (id.startsWith("bad") ? fault : ACCEPTED);
      for (const options of [{ kind: "alert", urgent: true }, { kind: "alert" }, { kind: "bulk" }]) {
        for (const id of named(`bad ${JSON.stringify(options)}`, count / 2)) await send([id], { kind: "alert" });
        await send(named(`bad page ${JSON.stringify(options)}`, count / 2));
        await drain(result);
        const size = options.kind === "bulk" ? 500 : 3;
        const healthy = await send(named("healthy", size), options);
        await drain(result);
        assert.deepEqual(healthy.counts, { accepted: size });
      }
    });
  }
}

test("healthy devices are reached behind many failing ones of the same page", async (t) => {
  const { send, drain } = open(t);
  const page = await send([...named("bad", 450), ...named("healthy", 50)]);
  await drain((id) => (id.startsWith("bad") ? failure(500) : ACCEPTED));
  assert.deepEqual(page.outcomes.slice(450), Array(50).fill(ACCEPTED));
});

test("devices that are known to fail do not open the breaker again", async (t) => {
  const { send, drain, gates } = open(t);
  const result = (id: string) => (id.startsWith("bad") ? failure(500) : ACCEPTED);
  for (const ids of [named("bad", 6), ["healthy"]]) {
    await send(ids);
    await drain(result);
  }
  const again = await send(named("bad", 6));
  await drain(result);
  assert.deepEqual([again.counts, gates.isFull(ORIGIN)], [{ retry: 6 }, false]);
});

test("a service that is down gets few requests, one probe at a time, and every urgent first try", async (t) => {
  const { send, drain, pass, gates, left, ids } = open(t);
  const down = () => failure(503);
  const pages = [];
  for (let page = 0; page < 20; page++) {
    pages.push(await send(named(`page ${page}`, 500)));
    await drain(down);
  }
  assert.ok(left.length < 500 && pages.every(({ counts }) => counts.held >= 496), `${left.length} requests`);
  assert.deepEqual(gates.isFull(ORIGIN), true);

  const urgent = await send(named("page 0", 20), { kind: "alert", urgent: true });
  await drain(down);
  assert.deepEqual(urgent.counts, { retry: 20 });

  const probes = [];
  for (let second = 1; second <= 31; second++) {
    await pass(1000);
    const before = ids("again").length;
    await send(named("again", 100), { kind: "backlog", urgent: true, repeated: true });
    await drain(down);
    probes.push(...Array(ids("again").length - before).fill(second));
  }
  assert.deepEqual(probes, [1, 3, 7, 15, 30]);
  assert.equal(new Set(ids("again")).size, 5, "each probe tries another device");

  await pass(15_000);
  const backlog = await send(named("again", 100), { kind: "backlog", repeated: true });
  await drain();
  assert.deepEqual([backlog.counts, gates.isFull(ORIGIN)], [{ accepted: 100 }, false]);
});

test("a service that asks to wait gets one push of each new batch, and no retry until then", async (t) => {
  const { send, answer, drain, pass, gates, ids } = open(t);
  const throttled = () => failure(429, { retryAfterSeconds: 20 });
  await send(named("first", 500));
  await answer((id) => (id === "first 95" ? ACCEPTED : throttled()));
  await send(named("second", 500));
  await drain(throttled);
  assert.deepEqual([ids("first").length, ids("second").length], [97, 1]);
  await pass(19_000);
  assert.deepEqual(gates.isFull(ORIGIN), true);
  await pass(1000);
  assert.deepEqual(gates.isFull(ORIGIN), false);
});

test("one device cannot open a breaker", async (t) => {
  const { send, drain, gates } = open(t);
  await send(Array(20).fill("the same"));
  await drain(() => failure(429, { retryAfterSeconds: 600 }));
  assert.deepEqual(gates.isFull(ORIGIN), false);
});

test("stopping holds what waits, urgent or not", async (t) => {
  const { send, drain, stopping } = open(t);
  const batch = await send(named("device", 500), { urgent: true });
  stopping.abort();
  await drain();
  assert.deepEqual([batch.counts, (await send(["late"])).counts], [{ accepted: 96, held: 404 }, { held: 1 }]);
});
