// The config under which every release's data was written, and is opened again. Add to it, and change nothing.
import { onEvent, onPoll } from "belfry/triggers";
import { parseAbiItem } from "viem";

const { chains, guardianUrl, token, channel, watched, keys } = JSON.parse(process.env.SETTING);

export default {
  dev: true,
  port: 0,
  publicUrl: "http://127.0.0.1",
  logLevel: "warn",
  failoverMs: 2000,
  vapid: { subject: "mailto:test@example.com", privateKey: keys.vapid },
  chains: chains.map(({ deployment, rpc }) => ({ deployment, rpc, pollIntervalMs: 200 })),
  bridge: {
    guardianUrls: [guardianUrl],
    privateKey: keys.bridge,
    dailyBudget: "10",
    minAmount: "0",
    pollIntervalMs: 250,
  },
  sponsor: { privateKey: keys.sponsor, accountDailyBudget: "1", channelDailyBudget: "1", dailyBudget: "1" },
  push: { threads: 1 },
  pushCompat: {},
  operator: { privateKey: keys.operator },
  triggers: [
    onEvent({
      name: "payments",
      channel,
      chainId: 31337,
      address: token,
      event: parseAbiItem("event Transfer(address indexed from, address indexed to, uint256 value)"),
      run({ args: { to, value }, timestamp }) {
        if (to !== watched) return undefined;
        const reminder = { to, title: "Reminder", key: "reminder", sendAt: timestamp + 86_400 };
        return [{ to, title: `Payment ${value}` }, value === 1n ? reminder : { cancel: "reminder" }];
      },
    }),
    onPoll({
      name: "health",
      channel,
      intervalMs: 300_000,
      run({ cursor = 0, crossed }) {
        const title = `Poll ${cursor + 1}, ${crossed("loan", 1, { below: 2 }) ? "new" : "known"} alarm`;
        return { cursor: cursor + 1, notifications: cursor > 0 ? [{ to: watched, title }] : [] };
      },
    }),
  ],
};
