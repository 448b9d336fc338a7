import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runBelfry, scratchFolder } from "../support/process.ts";

type Role = "api" | "follower" | "delivery";
type Process = ReturnType<typeof runBelfry>;

const STARTS = 5;
const count = (text: string, phrase: string) => text.split(phrase).length - 1;

/** Keeps one relayer process running, as an init system would. */
function supervise(cwd: string, role: Role | undefined, env: NodeJS.ProcessEnv, crashes: string[]) {
  const ended = new WeakSet<Process>();
  let current: Process;
  let stopped = false;

  async function start(): Promise<string> {
    for (let tries = 1; !stopped; tries++) {
      const started = runBelfry(["relay", "--config", "config.json", ...(role ? ["--role", role] : [])], { cwd, env });
      current = started;
      try {
        const [, url = ""] = await started.printed(/Belfry is relaying at (\S+)\s/);
        void started.exited.then((code) => {
          if (ended.has(started)) return;
          crashes.push(`The ${role ?? "only"} process ended with ${code}:\n${started.output().slice(-2000)}`);
          void restart();
        });
        return url;
      } catch (error) {
        // A process cannot start while its database is restarting.
        await started.kill("SIGKILL");
        if (tries === STARTS) throw error;
        await sleep(500);
      }
    }
    return "";
  }

  function end() {
    ended.add(current);
    return current.kill("SIGKILL");
  }

  function restart() {
    const gone = end();
    member.url = gone.then(start);
    // Whoever needs the process next is told if it did not start.
    member.url.catch(() => {});
    return gone;
  }

  const member = {
    role,
    url: start(),
    output: () => current.output(),
    leases: () => count(current.output(), "Took the lead") - count(current.output(), "has taken the lead"),
    restart,
    /** Gives the function that wakes it. */
    pause() {
      const paused = current;
      void paused.kill("SIGSTOP");
      return () => void paused.kill("SIGCONT");
    },
    stop() {
      stopped = true;
      return end();
    },
  };
  return member;
}

export type Cluster = ReturnType<typeof startCluster>;

/** Runs `belfry relay` once for each role given, or else once with every role. */
export function startCluster(config: object, { roles = [] as Role[], env = {} } = {}) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "config.json"), JSON.stringify(config));
  const crashes: string[] = [];
  const members = (roles.length > 0 ? roles : [undefined]).map((role) => supervise(cwd, role, env, crashes));

  /** The process with this role. Of the followers, the one with the most leases. */
  function find(target: "api" | "leader" | "delivery") {
    const wanted = target === "leader" ? "follower" : target;
    const [found] = members.filter(({ role = wanted }) => role === wanted).sort((a, b) => b.leases() - a.leases());
    if (!found) throw new Error(`No process has the role ${wanted}. Add it to the cluster's roles.`);
    return found;
  }

  return {
    find,
    /** Processes that ended though nobody killed them. */
    crashes,
    started: () => Promise.all(members.map(({ url }) => url)),
    logs: () => members.map(({ role, output }) => `--- ${role ?? "relayer"}\n${output().slice(-3000)}`).join("\n"),
    stop: () => Promise.all(members.map((member) => member.stop())),
  };
}
