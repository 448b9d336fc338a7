import { writeFileSync } from "node:fs";
import { relayerReady } from "../../../devnet/relayer.ts";
import { startTogether } from "../../../devnet/teardown.ts";
import { createClient } from "../../../sdk/index.ts";
import { startTestDevnet } from "../../support/devnet.ts";
import { startPostgres } from "../../support/postgres.ts";
import type { Release } from "../releases.ts";
import { newDeviceKeys, newKeyPair, startDevices } from "./devices.ts";
import { runRelayer } from "./relayer.ts";

export type Stage = Awaited<ReturnType<typeof startStage>>;

/** The push service answers the first with a 503 and the second with a 400, and never answers the third. */
export const [RETRIED, FAILED, INTERRUPTED] = ["Retried", "Failed for good", "Interrupted broadcast"];

async function answerTo(title: string) {
  if (title === INTERRUPTED) await new Promise(() => {});
  if (title === FAILED) return [400];
  return title === RETRIED ? [503, { "retry-after": "300" }] : [201];
}

function writeRecord(release: Release, name: string, chain): string {
  const parts = ["token", "comm", "core", "wormhole"].filter((part) => chain[part]);
  const contracts = Object.fromEntries(parts.map((part) => [part, { address: chain[part].address }]));
  const { chainId, wormholeChainId } = chain;
  const path = release.path(`${name}.json`);
  writeFileSync(path, JSON.stringify({ format: 1, chainId, name: chain.name, wormholeChainId, contracts }, null, 2));
  return path;
}

/** A relayer on PostgreSQL whose delivery is a process of its own, two channels, and signed-in people with devices. */
export function startStage(release: Release) {
  return startTogether(async (keep) => {
    const devnet = keep(await startTestDevnet({ relayer: false }));
    const postgres = keep(await startPostgres());
    const { hub, spoke, roles } = devnet;
    const [lending, exchange, alice, bob, carol, dave, erin, frank] = devnet.users;
    const cast = { lending, exchange, alice, bob, carol, dave, erin, frank };
    await devnet.createChannel(lending, {
      name: "Lending",
      info: "Loans",
      url: "https://example.com",
      tags: ["loans"],
    });
    await devnet.createChannel(exchange, { name: "Exchange" });

    const vapid = newKeyPair();
    const deviceKeys = Object.fromEntries(["alice", "bob", "carol", "dave"].map((name) => [name, newDeviceKeys()]));
    const devices = keep(await startDevices(deviceKeys, vapid.publicKey, answerTo));

    const setting = {
      token: hub.token.address,
      channel: exchange.address,
      watched: carol.address,
      keys: {
        vapid: vapid.privateKey,
        bridge: roles.bridge.privateKey,
        sponsor: roles.sponsor.privateKey,
        operator: exchange.privateKey,
      },
    };
    const chains = Object.entries({ hub, spoke }).map(([name, chain]) => {
      return { deployment: writeRecord(release, name, chain), rpc: chain.rpc };
    });
    const whole = { ...setting, chains, guardianUrl: devnet.guardian.url };
    const relayer = keep(await runRelayer(postgres.url, whole, { roles: ["api", "follower"] }));
    const delivery = keep(await runRelayer(postgres.url, whole, { roles: ["delivery"] }));
    const { url } = relayer;
    await relayerReady(url);

    const clients = Object.fromEntries(
      Object.entries(cast).map(([name, signer]) => [name, createClient({ url, signer })]),
    );
    for (const client of Object.values(clients)) await client.signIn();
    for (const [name, { publicKey, auth }] of Object.entries(deviceKeys)) {
      await clients[name].addDevice({ endpoint: `${devices.url}/${name}`, keys: { p256dh: publicKey, auth } });
    }

    const kept = { setting, vapidPublicKey: vapid.publicKey, deviceKeys, deviceOrigin: devices.url };
    return { devnet, postgres, relayer, delivery, url, cast, clients, devices, kept };
  });
}
