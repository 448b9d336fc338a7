import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { eventually } from "../../support/wait.ts";
import { startFixture } from "./fixture.ts";

describe("on PostgreSQL", { skip: withoutPostgres() }, async () => {
  const postgres = await startPostgres();
  const { scene } = await startFixture(postgres.url);
  after(postgres.stop);

  test("followers that race apply each log once", async (t) => {
    const { emit, follow, ids } = await scene(t);
    const followers = [follow(), follow(), follow()];
    for (let id = 0; id < 10; id++) {
      await emit(id);
      await Promise.all(followers.map((follower) => follower.sync()));
    }
    assert.deepEqual(await ids(), [...Array(10).keys()]);
    assert.deepEqual(
      followers.map((follower) => follower.status().state),
      Array(3).fill("following"),
    );
  });

  test("survives the database going down inside a transaction", async (t) => {
    const { emit, follow, store, ids } = await scene(t);
    await emit(1);
    let halted: Promise<void> | undefined;
    const follower = follow({
      async apply(trx, logs) {
        await store(trx, logs);
        halted ??= postgres.halt();
        await halted;
      },
    });
    follower.start();
    await follower.sync();
    assert.equal(follower.status().state, "failing");

    await emit(2);
    await postgres.resume();
    await eventually(() => follower.status().state === "following");
    assert.deepEqual(await ids(), [1, 2]);
  });
});
