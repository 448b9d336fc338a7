import { formatEther } from "viem";
import type { OperatorStatus } from "../../sdk/index.ts";
import type { ChainStatus, KeyStatus, TransportStatus } from "../../sdk/status-types.ts";
import { mediumOf, WEB_PUSH } from "../devices/media.ts";
import type { Tone } from "../ui/badge.tsx";

export type Standing = [label: string, tone: Tone];

/** Work that is due has waited too long after this, and a chain's last block is too old. */
export const LATE_SECONDS = 300;

export const STATES: Record<ChainStatus["state"] | "running", Standing> = {
  starting: ["Starting", "neutral"],
  "catching-up": ["Catching up", "warning"],
  following: ["Up to date", "success"],
  running: ["Running", "success"],
  failing: ["Failing", "danger"],
  halted: ["Halted", "danger"],
};

const QUEUES: Record<string, string> = {
  direct: "Alerts to named accounts",
  bulk: "Broadcasts and long lists",
  retry: "Retries",
  "sign-in-notices": "Notices of new sign-ins",
};

const WITHOUT_ROLE = {
  follower: "No process has the follower role, so no chain is read and no trigger or schedule runs.",
  delivery: "No process has the delivery role, so nothing is pushed.",
};

export const queueName = (name: string): string => QUEUES[name] ?? name;
export const transportName = (name: string): string => (name === WEB_PUSH ? "Web Push" : mediumOf(name).title);
export const keyName = ({ uses }: KeyStatus): string =>
  uses.join(" and ").replace(/^./, (first) => first.toUpperCase());

export const figure = (count: number | undefined): string => count?.toLocaleString("en") ?? "–";

export function coins(wei: string): string {
  return Number(formatEther(BigInt(wei))).toLocaleString("en", { maximumSignificantDigits: 6 });
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

export function keyStanding({ chainId, balance, lowBalance = "0" }: KeyStatus): Standing {
  if (chainId === undefined) return ["Needs no funds", "neutral"];
  if (balance === undefined) return ["Balance unknown", "warning"];
  return BigInt(balance) < BigInt(lowBalance) ? ["Low", "danger"] : ["Funded", "success"];
}

export function transportStanding({ lastHour, error, oldestSeconds }: TransportStatus): Standing {
  if (error && lastHour.misconfigured > 0) return ["Check its settings", "danger"];
  if (oldestSeconds > LATE_SECONDS) return ["Behind", "warning"];
  if (lastHour.accepted > 0) return ["Delivering", "success"];
  return lastHour.retry + lastHour.rejected + lastHour.misconfigured > 0
    ? ["Not delivering", "warning"]
    : ["Idle", "neutral"];
}

/** What the operator should look at, a sentence each. */
export function troublesOf(
  { processes, chains, triggers, queues, transports, keys }: OperatorStatus,
  dev: boolean,
): string[] {
  const isDown = ({ state }: { state: string }): boolean => state === "failing" || state === "halted";
  const chainName = (id: number | undefined): string | undefined => chains.find(({ chainId }) => chainId === id)?.name;
  return [
    ...Object.entries(WITHOUT_ROLE).flatMap(([role, trouble]) =>
      processes.some(({ roles }) => roles.includes(role)) ? [] : trouble,
    ),
    ...chains.flatMap((chain) => {
      const { name, state, blockAgeSeconds = 0 } = chain;
      if (isDown(chain)) return `${name} is ${state}.`;
      // A node that has stopped syncing still has a head, so no lag shows it. A devnet mines only on demand.
      return !dev && blockAgeSeconds > LATE_SECONDS
        ? `The last block read of ${name} is ${duration(blockAgeSeconds)} old.`
        : [];
    }),
    ...triggers.filter(isDown).map(({ name, state }) => `The trigger ${name} is ${state}.`),
    ...transports.flatMap((transport) => {
      const [label, tone] = transportStanding(transport);
      return tone === "danger" || tone === "warning" ? `${transportName(transport.name)}: ${label.toLowerCase()}.` : [];
    }),
    ...queues
      .filter(({ oldestSeconds }) => oldestSeconds > LATE_SECONDS)
      .map(({ name, oldestSeconds }) => `${queueName(name)} have waited for ${duration(oldestSeconds)}.`),
    ...keys
      .filter((key) => keyStanding(key)[1] === "danger")
      .map(
        ({ uses, chainId }) => `The ${uses.join(" and ")} key on ${chainName(chainId)} has less than a day's budget.`,
      ),
  ];
}
