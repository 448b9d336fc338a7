// A dApp's server, which posts one alert for each borrower.
import { Pool } from "undici";
import { clock, cpuUs, offer } from "../delivery/child.ts";
import { alertFor, inParts } from "./alerts.ts";

const BATCH = { size: 1000, clients: 4 };
const SINGLE_CLIENTS = 32;

export interface Target {
  /** Where a single send is posted. */
  url: string;
  key: string;
}

/** From the first request to the last answer. */
interface Posted {
  startedAt: number;
  endedAt: number;
}

async function post({ url, key }: Target, payloads: object[], clients: number): Promise<Posted> {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { connections: clients });
  const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
  const bodies = payloads.map((payload) => JSON.stringify(payload)).values();

  async function client(): Promise<void> {
    for (const body of bodies) {
      const response = await pool.request({ path, method: "POST", headers, body });
      const text = await response.body.text();
      if (response.statusCode !== 202) throw new Error(`${path} answered ${response.statusCode}: ${text}`);
      const answer = JSON.parse(text);
      const refused = (answer.notifications ?? [answer]).find(
        ({ status }: { status: string }) => status !== "accepted",
      );
      if (refused) throw new Error(`${path} answered ${JSON.stringify(refused)}`);
    }
  }

  try {
    const startedAt = clock();
    await Promise.all(Array.from({ length: clients }, client));
    return { startedAt, endedAt: clock() };
  } finally {
    await pool.destroy();
  }
}

const calls = {
  batches(target: Target, count: number): Promise<Posted> {
    const batches = inParts(count, BATCH.size).map((devices) => ({ notifications: devices.map(alertFor) }));
    return post({ ...target, url: `${target.url}/batch` }, batches, BATCH.clients);
  },

  singles(target: Target, count: number): Promise<Posted> {
    const alerts = Array.from({ length: count }, (_, device) => alertFor(device));
    return post(target, alerts, SINGLE_CLIENTS);
  },

  cpuUs,
};

export type LoadCalls = typeof calls;
offer(calls);
