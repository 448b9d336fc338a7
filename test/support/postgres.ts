import { execFile } from "node:child_process";
import { chownSync, globSync, mkdtempSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { LOOPBACK, probePort } from "../../devnet/ports.ts";
import { type Program, startProgram } from "../../devnet/program.ts";
import { skipWithout } from "./prerequisite.ts";

const run = promisify(execFile);
const NOBODY = 65534;

const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/lib/postgresql/*/bin"];
const [initdb] = folders.flatMap((folder) => globSync(join(folder, "initdb"))).map((path) => realpathSync(path));

/** For node:test's `skip` option: `test("…", { skip: withoutPostgres() }, …)`. */
export const withoutPostgres = () =>
  skipWithout(initdb, "PostgreSQL", "Get it with `apt install postgresql` or `brew install postgresql`.");

/** Starts a throwaway PostgreSQL server on a free port. */
export async function startPostgres() {
  if (!initdb) throw new Error(String(withoutPostgres()));
  const folder = mkdtempSync(join(tmpdir(), "belfry-postgres-"));
  const port = await probePort(0);

  // PostgreSQL refuses to run as root.
  const root = process.getuid?.() === 0;
  if (root) chownSync(folder, NOBODY, NOBODY);
  const command = (name: string, ...args: string[]): [string, string[]] => {
    const program = join(dirname(initdb), name);
    const unprivileged = [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups", program, ...args];
    return root ? ["setpriv", unprivileged] : [program, args];
  };

  const layout = ["--username=belfry", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"];
  await run(...command("initdb", "-D", folder, ...layout), { cwd: folder });

  let server: Program | undefined;
  const resume = async () => {
    const settings = ["-D", folder, "-h", LOOPBACK, "-p", String(port), "-k", "", "-F", "-N", "200"];
    // SIGINT is PostgreSQL's fast shutdown. SIGTERM would wait for every client to leave.
    server ??= await startProgram(...command("postgres", ...settings), {
      ready: /ready to accept connections/,
      stopSignal: "SIGINT",
    });
  };
  const halt = async () => {
    await server?.stop();
    server = undefined;
  };
  await resume();

  const urlOf = (database: string) => `postgres://belfry@${LOOPBACK}:${port}/${database}`;
  let databases = 0;

  return {
    url: urlOf("postgres"),
    /** Creates an empty database on this server and gives its URL. */
    async createDatabase() {
      const name = `test_${++databases}`;
      await run(join(dirname(initdb), "createdb"), [`--maintenance-db=${urlOf("postgres")}`, name]);
      return urlOf(name);
    },
    /** Takes the server down and keeps its data, until `resume`. */
    halt,
    resume,
    async restart() {
      await halt();
      await resume();
    },
    /** Takes the server down and deletes its data. */
    async stop() {
      await halt();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
