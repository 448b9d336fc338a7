import { readFileSync } from "node:fs";
import pg from "pg";

/** Linux reports process times in hundredths of a second. */
const TICK_US = 10_000;

/** The CPU time that a PostgreSQL server on this machine has used, in all its processes. Only Linux tells. */
export async function postgresCpuUs(url: string): Promise<number> {
  if (process.platform !== "linux") return Number.NaN;
  const client = new pg.Client(url);
  await client.connect();
  try {
    const { rows } = await client.query<{ pid: number }>("select pid from pg_stat_activity");
    const processes = rows.flatMap(({ pid }) => statOf(pid) ?? []);
    // The time of a process that has ended passes to its parent.
    const server = statOf(processes[0]?.parent ?? 0);
    return TICK_US * processes.reduce((sum, { ticks }) => sum + ticks, server?.ticks ?? Number.NaN);
  } finally {
    await client.end();
  }
}

/** Fields 4 and 14 to 17 of proc_pid_stat(5). Nothing if the process has ended. */
function statOf(pid: number): { parent: number; ticks: number } | undefined {
  try {
    const line = readFileSync(`/proc/${pid}/stat`, "utf8");
    const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
    return { parent: Number(fields[1]), ticks: fields.slice(11, 15).reduce((sum, field) => sum + Number(field), 0) };
  } catch {
    return undefined;
  }
}
