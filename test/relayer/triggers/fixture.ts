import assert from "node:assert/strict";
import { startTestDevnet } from "../../support/devnet.ts";
import { eventually } from "../../support/wait.ts";

/** A devnet with no relayer yet, and a channel whose delegate is the operator and which has one subscriber. */
export async function startChannel() {
  const devnet = await startTestDevnet({ relayer: false });
  const [owner, account, operator] = [await devnet.newAccount(), await devnet.newAccount(), devnet.roles.demoDeveloper];
  await devnet.createChannel(owner, { name: "Triggered" });
  await devnet.write(devnet.hub, owner, devnet.hub.comm, "addDelegate", [operator.address]);
  await devnet.write(devnet.hub, account, devnet.hub.comm, "subscribe", [owner.address]);
  const settings = { operator: { privateKey: operator.privateKey }, logLevel: "silent" } as const;

  async function connect(url: string) {
    const { client, device } = await devnet.subscriber(account, url);
    const pushed = (about: RegExp) =>
      device.received
        .map(({ text }) => JSON.parse(text).notification)
        .map(({ title, body }) => [title, body].filter(Boolean).join(": "))
        .filter((text) => about.test(text));
    const gets = (about: RegExp, texts: string[]) =>
      eventually(() => assert.deepEqual(pushed(about).sort(), texts.toSorted()));
    return { client, device, pushed, gets };
  }
  return { devnet, owner, account, channel: owner.address, settings, connect };
}
