import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deserialize } from "@wormhole-foundation/sdk-definitions";
import { type Address, encodePacked, type Hex, hexToBytes, pad, parseEther, toHex } from "viem";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { setMessageFee } from "../../devnet/wormhole/deploy.ts";
import { startTestDevnet } from "../support/devnet.ts";

const devnet = await startTestDevnet({ relayer: false });
after(() => devnet.stop());
const { hub, spoke, otherSpoke, guardian, write, roles } = devnet;

const balance = ({ client, token }: DeployedChain, account: Address) =>
  client.readContract({ ...token, functionName: "balanceOf", args: [account] });

async function publish(chain: DeployedChain, payload: Hex, value = 0n) {
  const receipt = await write(chain, roles.faucet, chain.wormhole, "publishMessage", [0, payload, 1], { value });
  const [message] = await guardian.signedMessages(chain, receipt.transactionHash);
  assert.ok(message);
  return message;
}

function ask({ wormholeChainId, emitter, sequence }: { wormholeChainId: number; emitter: Hex; sequence: bigint }) {
  return fetch(`${guardian.url}/v1/signed_vaa/${wormholeChainId}/${pad(emitter).slice(2)}/${sequence}`);
}

const vaaOf = async (response: Response) => toHex(Buffer.from((await response.json()).vaaBytes, "base64"));

test("no two contracts share an address, even on different chains", () => {
  const names = ["comm", "token", "wormhole", "nttManager", "transceiver"] as const;
  assert.equal(new Set(devnet.chains.flatMap((chain) => names.map((name) => chain[name].address))).size, 15);
});

test("every token on a spoke is locked on the hub", async () => {
  const supply = ({ client, token }: DeployedChain) => client.readContract({ ...token, functionName: "totalSupply" });
  assert.equal(await balance(hub, hub.nttManager.address), (await supply(spoke)) + (await supply(otherSpoke)));
});

test("tokens return to the hub on a message from the guardian's API, in NTT's wire format", async () => {
  const amount = parseEther("12.5");
  const to = pad("0xbe1f", { size: 20 });
  await write(spoke, roles.faucet, spoke.token, "approve", [spoke.nttManager.address, amount]);
  const sent = await write(spoke, roles.faucet, spoke.nttManager, "transfer", [amount, hub.wormholeChainId, pad(to)]);
  const [message] = await guardian.signedMessages(spoke, sent.transactionHash);
  assert.ok(message);
  const vaa = await vaaOf(await ask(message));
  assert.equal(vaa, message.vaa);

  const { emitterChain, payload } = deserialize("Uint8Array", hexToBytes(vaa));
  const transfer = encodePacked(
    ["bytes4", "uint8", "uint64", "bytes32", "bytes32", "uint16"],
    ["0x994E5454", 8, 1_250_000_000n, pad(spoke.token.address), pad(to), 2],
  );
  assert.equal(emitterChain, "Base");
  assert.match(toHex(payload), new RegExp(`004f${transfer.slice(2)}0000$`, "i"));

  await write(hub, roles.faucet, hub.transceiver, "receiveMessage", [vaa]);
  assert.equal(await balance(hub, to), amount);
});

test("a message that nobody published is not found, and a malformed emitter is refused", async () => {
  const message = await publish(spoke, "0x01");
  const foreign: Hex = `0xff${pad(message.emitter).slice(4)}`;
  for (const change of [{ sequence: 999n }, { wormholeChainId: 23 }, { wormholeChainId: 1 }, { emitter: foreign }]) {
    const response = await ask({ ...message, ...change });
    assert.deepEqual([response.status, (await response.json()).code], [404, 5]);
  }
  assert.equal((await fetch(`${guardian.url}/v1/signed_vaa/30/${message.emitter}/0`)).status, 400);
});

test("held messages are not served until they are released", async () => {
  const [first, second] = [await publish(spoke, "0x01"), await publish(spoke, "0x02")];
  const statuses = async () => [(await ask(first)).status, (await ask(second)).status];
  guardian.hold();
  assert.deepEqual(await statuses(), [404, 404]);
  guardian.hold(({ payload }) => payload === "0x02");
  assert.deepEqual(await statuses(), [200, 404]);
  guardian.release();
  assert.deepEqual(await statuses(), [200, 200]);
});

test("the guardian follows a chain that drops a message and reuses its sequence", async () => {
  const id = await spoke.client.snapshot();
  const orphan = await publish(spoke, "0xaa");
  assert.equal((await ask(orphan)).status, 200);
  await spoke.client.revert({ id });
  assert.equal((await ask(orphan)).status, 404);
  const successor = await publish(spoke, "0xbb");
  assert.equal(await vaaOf(await ask(orphan)), successor.vaa);
});

test("governance can set the message fee, and set it back", async () => {
  const sender = { client: otherSpoke.client, account: roles.owner };
  await setMessageFee(sender, otherSpoke, 7n);
  await assert.rejects(publish(otherSpoke, "0x01"), /invalid fee/);
  await publish(otherSpoke, "0x01", 7n);
  await setMessageFee(sender, otherSpoke, 0n);
  await publish(otherSpoke, "0x01");
});
