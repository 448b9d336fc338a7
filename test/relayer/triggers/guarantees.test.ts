import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { erc20Abi, getAbiItem, serializeTransaction } from "viem";
import { probePort } from "../../../devnet/ports.ts";
import { parseConfig } from "../../../relayer/config/config.ts";
import { onEvent, onPoll, onSchedule } from "../../../relayer/triggers/index.ts";
import { createClient } from "../../../sdk/client.ts";
import { startPostgres, withoutPostgres } from "../../support/postgres.ts";
import { runBelfry, scratchFolder } from "../../support/process.ts";
import { eventually } from "../../support/wait.ts";
import { startChannel } from "./fixture.ts";

const { devnet, owner, account, channel, settings, connect } = await startChannel();
const { spoke, roles, write } = devnet;
const skip = withoutPostgres();
after(() => devnet.stop());

const Transfer = getAbiItem({ abi: erc20Abi, name: "Transfer" });
const pay = (amount: number) => write(spoke, roles.faucet, spoke.token, "transfer", [account.address, BigInt(amount)]);
async function onTransfer(name, run, more = {}) {
  const startBlock = Number(await spoke.client.getBlockNumber()) + 1;
  return onEvent({
    name,
    channel,
    chainId: spoke.chainId,
    address: spoke.token.address,
    event: Transfer,
    startBlock,
    run,
    ...more,
  });
}
async function ownDatabase(t) {
  const postgres = await startPostgres();
  const running = [];
  t.after(() => Promise.all(running.map((relayer) => relayer.stop())).finally(() => postgres.stop()));
  return async (config) => {
    running.push(await devnet.startRelayer({ ...settings, database: postgres.url, ...config }));
    return running.at(-1);
  };
}

test("an event is neither missed nor repeated across a restart and a reorg", { skip }, async (t) => {
  const start = await ownDatabase(t);
  const sendAt = Math.floor(Date.now() / 1000) + 86_400;
  const trigger = await onTransfer("payments", async ({ args, address }, { read }) => {
    const balance = await read({ address, abi: erc20Abi, functionName: "balanceOf", args: [args.to] });
    const booking = { 1: { title: "Booked", key: "k", sendAt }, 16: { cancel: "k" } }[args.value];
    return [{ to: args.to, title: `Paid ${args.value}`, body: `${balance}` }, booking];
  });
  const config = { triggers: [trigger], port: await probePort(0) };
  const first = await start(config);
  const reader = await connect(first.url);
  const inbox = (titles) =>
    eventually(async () =>
      assert.deepEqual(
        (await reader.client.inbox()).notifications.map(({ title }) => title),
        titles,
      ),
    );
  const reports = createClient({ url: first.url, signer: owner });
  const booking = (status) =>
    eventually(async () =>
      assert.partialDeepStrictEqual((await reports.reports(channel)).notifications, [{ title: "Booked", status }]),
    );

  await pay(1);
  await reader.gets(/Paid/, ["Paid 1: 1"]);
  await first.stop();
  await pay(2);
  await pay(4);
  await start(config);
  // Each balance is that of the event's own block.
  await reader.gets(/Paid/, ["Paid 1: 1", "Paid 2: 3", "Paid 4: 7"]);

  const snapshot = await spoke.client.snapshot();
  const kept = await spoke.client.getTransaction({ hash: (await pay(8)).transactionHash });
  await pay(16);
  await booking("cancelled");
  const all = ["Paid 1: 1", "Paid 2: 3", "Paid 4: 7", "Paid 8: 15", "Paid 16: 31"];
  await reader.gets(/Paid/, all);

  await spoke.client.revert({ id: snapshot });
  await spoke.client.mine({ blocks: 3 });
  await inbox(["Paid 4", "Paid 2", "Paid 1"]);
  await booking("scheduled");

  await spoke.client.sendRawTransaction({
    serializedTransaction: serializeTransaction({ ...kept, data: kept.input }, kept),
  });
  await pay(32);
  await inbox(["Paid 32", "Paid 8", "Paid 4", "Paid 2", "Paid 1"]);
  await reader.gets(/Paid/, [...all, "Paid 32: 47"]);
});

test("two processes run each scheduled time and each poll once", { skip }, async (t) => {
  const start = await ownDatabase(t);
  const [times, cursors] = [[], []];
  const triggers = [
    onSchedule({
      name: "tick",
      channel,
      cron: "* * * * * *",
      timeZone: "Asia/Tokyo",
      run: ({ scheduledAt }) => void times.push(+scheduledAt),
    }),
    onPoll({
      name: "count",
      channel,
      intervalMs: 50,
      run({ cursor = 0 }) {
        cursors.push(cursor);
        return { cursor: cursor + 1 };
      },
    }),
  ];
  await Promise.all([start({ triggers }), start({ triggers })]);
  await eventually(() => times.length >= 4 && cursors.length >= 10);
  assert.deepEqual(times, [...new Set(times)]);
  assert.deepEqual(cursors, [...cursors.keys()]);
});

test("a trigger that throws, hangs or lacks the right is retried and reported, and holds nothing back", async () => {
  let mended = false;
  const stranger = await devnet.newAccount();
  await devnet.createChannel(stranger);
  await write(spoke, account, spoke.comm, "subscribe", [stranger.address]);
  const triggers = [
    await onTransfer("throws", ({ args }) => {
      if (args.value === 1n && !mended) throw new Error("Not yet");
      return { title: `Thrower ${args.value}` };
    }),
    onPoll({
      name: "hangs",
      channel,
      intervalMs: 60_000,
      timeoutMs: 200,
      run: ({ cursor }) =>
        mended ? { notifications: [{ title: `Hanger from ${cursor}` }], cursor: 1 } : new Promise(() => {}),
    }),
    await onTransfer("foreign", ({ args }) => (args.value === 1n ? { title: "Foreign" } : undefined), {
      channel: stranger.address,
    }),
    await onTransfer(
      "faulty",
      ({ args }) => args.value === 1n && [{ title: "Private", to: args.typo }, { title: "Sound" }],
    ),
  ];
  const { url, stop } = await devnet.startRelayer({ ...settings, triggers });
  const reader = await connect(url);
  await pay(1);
  await pay(2);
  await devnet.notify(spoke, owner, "0+1+Plain+");
  await reader.gets(/./, ["Thrower 2", "Sound", "Plain"]);

  const failing = async () =>
    (await (await fetch(`${url}/metrics`)).text()).match(/(?<=failing_runs\{trigger=")\w+(?="\} 1)/g);
  await eventually(async () => assert.deepEqual(await failing(), ["throws", "hangs", "foreign"]));
  const { notifications } = await createClient({ url, signer: owner }).reports(channel);
  assert.match(notifications.find(({ status }) => status === "refused").reason, /"to" is undefined/);

  mended = true;
  await write(spoke, stranger, spoke.comm, "addDelegate", [roles.demoDeveloper.address]);
  await reader.gets(/./, ["Thrower 1", "Thrower 2", "Hanger from undefined", "Foreign", "Sound", "Plain"]);
  await eventually(async () => assert.equal(await failing(), null));
  await stop();
});

test("`belfry trigger test` prints what would be sent, with no key and no database", async () => {
  const cwd = scratchFolder();
  const source = `
    import { onEvent } from ${JSON.stringify(import.meta.resolve("belfry/triggers"))};
    export default { chains: ${JSON.stringify(devnet.relayerConfig.chains)}, triggers: [onEvent({
      name: "payments", channel: "${channel}", chainId: ${spoke.chainId}, address: "${spoke.token.address}",
      event: ${JSON.stringify(Transfer)}, run: ({ args }) => ({ to: args.to, title: "Paid " + args.value }),
    })] };`;
  writeFileSync(join(cwd, "belfry.config.ts"), source);
  const { blockNumber, transactionHash } = await pay(77);

  const trial = runBelfry(["trigger", "test", "payments", "--from-block", String(blockNumber)], { cwd });
  assert.equal(await trial.exited, 0, trial.output());
  assert.match(trial.output(), new RegExp(`${transactionHash}\n  to ${account.address}: Paid 77\n`, "i"));
  assert.match(trial.output(), /1 event in blocks \d+ to \d+\. Nothing was sent\./);
});

test("a faulty trigger is refused at the start", () => {
  const parse =
    (triggers, more = settings) =>
    () =>
      parseConfig({ ...devnet.relayerConfig, ...more, triggers }, {});
  const daily = { name: "daily", channel, cron: "0 9 * * *", run: () => undefined };
  assert.throws(parse([onSchedule({ ...daily, cron: "nine" })]), /"nine" in UTC is not a schedule/);
  assert.throws(parse([onSchedule({ ...daily, timeZone: "Mars/Base" })]), /Mars\/Base is not a schedule/);
  assert.throws(parse([onSchedule(daily), onSchedule(daily)]), /same name/);
  assert.throws(parse([daily]), /onEvent, onSchedule or onPoll/);
  assert.throws(parse([onSchedule(daily)], {}), /BELFRY_OPERATOR_PRIVATE_KEY/);
  const { cron: _, ...elsewhere } = { ...daily, chainId: 5, address: channel, event: Transfer };
  assert.throws(parse([onEvent(elsewhere)]), /Chain 5 is not among/);
});
