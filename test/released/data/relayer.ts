import { join } from "node:path";
import { runBelfry } from "../../support/process.ts";

/** Runs `belfry relay` on the config beside this file, which reads `setting`. */
export async function runRelayer(database: string, setting: object, { roles = [], clockShiftMs = 0 } = {}) {
  const flags = ["--config", join(import.meta.dirname, "belfry.config.ts")];
  const relayer = runBelfry(["relay", ...flags, ...(roles.length > 0 ? ["--role", ...roles] : [])], {
    env: {
      BELFRY_DATABASE_URL: database,
      SETTING: JSON.stringify(setting),
      CLOCK_SHIFT_MS: String(clockShiftMs),
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --import=${import.meta.resolve("./clock.ts")}`,
    },
  });
  const [, url] = await relayer.printed(/Belfry is relaying at (\S+)\s/);
  return { ...relayer, url, stop: () => relayer.kill("SIGTERM") };
}

export interface Question {
  path: string;
  token?: string;
  /** Makes it a POST. */
  body?: object;
}

/** Gives the JSON that a route answers, and throws on a refusal. */
export async function ask(url: string, { path, token, body }: Question) {
  const response = await fetch(url + path, {
    method: body ? "POST" : "GET",
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { "content-type": "application/json" }),
    },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return response.json();
}
