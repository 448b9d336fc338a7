import "./v8.js";
import { type Account, type Address, type LocalAccount, parseEther, stringToHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { accounts, roles, users } from "../../devnet/accounts.ts";
import { type ChannelProfile, createChannel } from "../../devnet/channel.ts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import { startPushService } from "../../devnet/push-service/index.ts";
import { startDeployedChains } from "../../devnet/recording.ts";
import { relayerConfigFor, relayerReady } from "../../devnet/relayer.ts";
import { connectSubscriber } from "../../devnet/subscriber.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { deploy, write } from "../../devnet/transactions.ts";
import { startGuardian } from "../../devnet/wormhole/guardian.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";

export type TestDevnet = Awaited<ReturnType<typeof startTestDevnet>>;

/** Loads the relayer on demand, which a test of the chains alone should not have to wait for. */
async function startReadyRelayer(config: RelayerConfig) {
  const { startRelayer } = await import("../../relayer/app/relayer.ts");
  return startTogether(async (keep) => {
    const relayer = keep(await startRelayer(config));
    await relayerReady(relayer.url);
    return relayer;
  });
}

/**
 * Starts the chains, the contracts, a guardian, a push service and a relayer on free ports, with no demo.
 * With `relayer: false` a test runs its own, from `relayerConfig`.
 *
 * @example
 * const devnet = await startTestDevnet();
 * after(() => devnet.stop());
 * const [channel, reader] = [await devnet.newAccount(), await devnet.newAccount()];
 * await devnet.createChannel(channel);
 * await devnet.write(devnet.spoke, reader, devnet.spoke.comm, "subscribe", [channel.address]);
 * const { device } = await devnet.subscriber(reader);
 * await devnet.notify(devnet.spoke, channel, "0+1+Title+Body");
 * await device.next();
 */
export function startTestDevnet(options: { relayer?: false | Partial<RelayerConfig> } = {}) {
  return startTogether(async (keep) => {
    const { chains } = keep(await startDeployedChains(0));
    const [hub, spoke, otherSpoke] = chains;
    const guardian = keep(await startGuardian(chains, { port: 0 }));
    const pushService = keep(await startPushService({ port: 0 }));
    const relayerConfig: RelayerConfig = {
      ...relayerConfigFor(chains, guardian.url),
      logLevel: "error",
      ...options.relayer,
    };
    const relayer = options.relayer === false ? undefined : keep(await startReadyRelayer(relayerConfig));
    const extra: { stop(): Promise<void> }[] = [];
    keep({ stop: () => Promise.all(extra.map((another) => another.stop())) });

    return {
      chains,
      hub,
      spoke,
      otherSpoke,
      accounts,
      roles,
      users,
      guardian,
      pushService,
      relayerConfig,
      /** Empty with `relayer: false`. */
      relayerUrl: relayer?.url ?? "",
      write,
      deploy,

      /** Starts one more relayer on these chains and waits until it is ready. It stops with the devnet at the latest. */
      async startRelayer(overrides: Partial<RelayerConfig> = {}) {
        const another = await startReadyRelayer({ ...relayerConfig, ...overrides });
        extra.push(another);
        return another;
      },

      /** An account that no other test has used, with ETH on every chain and 1,000 PUSH on the hub. */
      async newAccount() {
        const account = privateKeyToAccount(generatePrivateKey());
        for (const { client } of chains)
          await client.setBalance({ address: account.address, value: parseEther("100") });
        await write(hub, roles.owner, hub.token, "transfer", [account.address, parseEther("1000")]);
        return account;
      },

      createChannel: (owner: Account, profile: Partial<ChannelProfile> = {}) =>
        createChannel(hub, owner, { name: "Test channel", ...profile }),

      /** Calls `sendNotification` as the channel. The default recipient is the channel, as in a broadcast. */
      notify: (chain: DeployedChain, channel: Account, identity: string, recipient: Address = channel.address) =>
        write(chain, channel, chain.comm, "sendNotification", [channel.address, recipient, stringToHex(identity)]),

      /** Signs `account` in and registers a simulated device. It subscribes to no channel. */
      subscriber(account: LocalAccount, relayerUrl = relayer?.url) {
        if (!relayerUrl) throw new Error("This devnet has no relayer of its own. Pass the URL of yours.");
        return connectSubscriber(relayerUrl, pushService, account);
      },
    };
  });
}
