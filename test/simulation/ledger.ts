import { type Hash, hexToString, parseEventLogs, zeroAddress } from "viem";
import type { DeployedChain, Hub } from "../../devnet/deployed.ts";
import type { Events } from "./knowledge.ts";
import type { Network } from "./world.ts";

const LOGS_PER_BLOCK = 10_000;

/** What a chain's logs say, straight from its node, with the times that its provider gives them. */
export interface Ledger extends Events {
  requests: { id: Hash; chain: number; amount: bigint }[];
  executions: { id: Hash; failed: boolean }[];
  /** The deposits that deactivations set free. */
  released: bigint;
  /** The tokens that came back over the bridge, by account. */
  minted: { account: string; amount: bigint }[];
}

export async function readLedger({ miner, provider }: Network, fromBlock = 0n): Promise<Ledger> {
  const source: DeployedChain | Hub = miner.chain;
  const { client, chainId: chain, comm, token } = source;
  const contracts = "core" in source ? [comm, source.core] : [comm, token];
  const logs = await client.getLogs({ address: contracts.map(({ address }) => address), fromBlock });
  const ledger: Ledger = { facts: [], sent: [], requests: [], executions: [], released: 0n, minted: [] };

  for (const log of parseEventLogs({ abi: contracts.flatMap(({ abi }) => [...abi]), logs })) {
    if (!log.blockTimestamp) throw new Error(`Chain ${chain} gave a log with no blockTimestamp. Use a newer anvil.`);
    const moment = {
      at: Number(log.blockTimestamp) + (provider.clockShiftSeconds ?? 0),
      chain,
      order: Number(log.blockNumber) * LOGS_PER_BLOCK + log.logIndex,
      life: miner.lifeOf(log.blockNumber),
    };
    switch (log.eventName) {
      case "Subscribe":
      case "Unsubscribe": {
        const { channel, user: account } = log.args;
        ledger.facts.push({ ...moment, channel, account, on: log.eventName === "Subscribe" });
        break;
      }
      case "AddChannel":
      case "ReactivateChannel":
        ledger.facts.push({ ...moment, channel: log.args.channel, on: true });
        break;
      case "DeactivateChannel":
        ledger.facts.push({ ...moment, channel: log.args.channel, on: false });
        ledger.released += log.args.amount;
        break;
      case "SendNotification": {
        const { channel, recipient, identity } = log.args;
        const { notification, data, recipients } = JSON.parse(hexToString(identity).slice("2+".length));
        const to = recipients ?? (recipient === channel ? [] : [recipient]);
        ledger.sent.push({ ...moment, channel, title: notification.title, to, topic: data.topic });
        break;
      }
      case "RequestSent":
        ledger.requests.push({ id: log.args.requestId, chain, amount: log.args.amount });
        break;
      case "RequestExecuted":
        ledger.executions.push({ id: log.args.requestId, failed: !log.args.success });
        break;
      case "Transfer":
        if (log.args.from === zeroAddress) ledger.minted.push({ account: log.args.to, amount: log.args.value });
    }
  }
  return ledger;
}
