import { type Address, encodeFunctionData, keccak256, parseEther, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { accounts, roles } from "../../devnet/accounts.ts";
import { startChains, syncClock } from "../../devnet/chains.ts";
import { createChannel } from "../../devnet/channel.ts";
import { deployContracts } from "../../devnet/deploy.ts";
import type { Hub } from "../../devnet/deployed.ts";
import { relayerConfigFor } from "../../devnet/relayer.ts";
import { startTogether } from "../../devnet/teardown.ts";
import { deploy, write } from "../../devnet/transactions.ts";
import type { RelayerConfig } from "../../relayer/config/config.ts";
import { DAY, now } from "../../relayer/support/time.ts";
import { compile } from "../../test/support/solidity.ts";
import { startPrunedChain } from "./pruned-chain.ts";
import { LOGS_PER_BLOCK, trafficOf } from "./traffic.ts";

const CHANNELS = 20;
const READER_CHANNELS = 10;
const GAS_PER_BLOCK = 20_000_000n;
const SETUP_SECONDS = 3600;

const Crowd = compile(new URL("Crowd.sol", import.meta.url))("Crowd");

/** Starts a hub whose Comm has emitted this many logs, spread evenly over the past days. */
export function startBusyChain({ logs, days }: { logs: number; days: number }) {
  return startTogether(async (keep) => {
    const [model, ...spokes] = keep(await startChains(0)).chains;
    const chains: Parameters<typeof deployContracts>[0] = [keep(await startPrunedChain(model)), ...spokes];
    const start = now() - Math.round(days * DAY);
    for (const { client } of chains) {
      await client.request<{ Method: "evm_setTime"; Parameters: [number]; ReturnType: unknown }>({
        method: "evm_setTime",
        params: [start - SETUP_SECONDS],
      });
    }
    const [hub] = await deployContracts(chains);
    const crowd = await deploy(hub, roles.owner, Crowd, []);
    const channels = await Promise.all(Array.from({ length: CHANNELS }, (_, n) => openChannel(hub, n, crowd.address)));
    const reader = accounts[10] as (typeof accounts)[number];
    await write(hub, reader, hub.comm, "batchSubscribe", [channels.slice(0, READER_CHANNELS)]);

    // Blocks are mined by hand, so that none needs waiting for. `bench:catch-up` counts what they held.
    await hub.client.setAutomine(false);
    const blocks = Math.ceil(logs / LOGS_PER_BLOCK);
    for (let block = 0; block < blocks; block++) {
      const { joinings, sendings } = trafficOf(block, { crowd: crowd.address, channels, reader: reader.address });
      const data = encodeFunctionData({ ...crowd, functionName: "act", args: [hub.comm.address, joinings, sendings] });
      await hub.client.setNextBlockTimestamp({ timestamp: BigInt(start + Math.floor((block * days * DAY) / blocks)) });
      const call = { from: roles.owner.address, to: crowd.address, data, gas: toHex(GAS_PER_BLOCK) };
      await hub.client.request<{ Method: "eth_sendTransaction"; Parameters: [typeof call]; ReturnType: unknown }>({
        method: "eth_sendTransaction",
        params: [call],
      });
      await hub.client.mine({ blocks: 1 });
    }
    await syncClock(hub);

    const { bridge: _bridge, sponsor: _sponsor, ...config } = relayerConfigFor([hub], "");
    return { hub, reader, blocks, relayerConfig: { ...config, logLevel: "error" } satisfies RelayerConfig };
  });
}

export type BusyChain = Awaited<ReturnType<typeof startBusyChain>>;

async function openChannel(hub: Hub, index: number, delegate: Address): Promise<Address> {
  const owner = privateKeyToAccount(keccak256(toHex(`channel ${index}`)));
  await hub.client.setBalance({ address: owner.address, value: parseEther("1") });
  await write(hub, roles.owner, hub.token, "transfer", [owner.address, parseEther("50")]);
  await createChannel(hub, owner, { name: `Channel ${index}` });
  await write(hub, owner, hub.comm, "addDelegate", [delegate]);
  return owner.address;
}
