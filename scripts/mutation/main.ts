// Changes each authority check and each amount in contracts/, one at a time, and looks for a test that notices.
import { hash } from "node:crypto";
import { existsSync, globSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { WORK, writeCopy } from "./copy.ts";
import type { Mutant } from "./mutants.ts";
import { loadSuite, type Suite } from "./suite.ts";

const SURVIVORS = "scripts/mutation/survivors.json";
const PROGRESS = join(WORK, "progress.json");

/** What a run leaves for the next. */
interface Progress {
  /** A hash of the contracts and of the mutations. */
  sources: string;
  /** By mutant, the test that killed it last. Under other `sources` that is only the first one to try. */
  killers: Record<string, string>;
  killed: string[];
}

interface Reach {
  title: string;
  milliseconds: number;
  reached: Set<number>;
}

function save(progress: Progress): void {
  writeFileSync(`${PROGRESS}.draft`, JSON.stringify(progress));
  renameSync(`${PROGRESS}.draft`, PROGRESS);
}

function loadProgress(fresh: boolean, titles: string[]): Progress {
  const files = globSync(["contracts/**/*.sol", "scripts/mutation/{mutants.ts,Switch.sol}"]).sort();
  const sources = hash("sha256", files.map((path) => readFileSync(path, "utf8")).join());
  if (!existsSync(PROGRESS)) return { sources, killers: {}, killed: [] };
  const { killers, ...old }: Progress = JSON.parse(readFileSync(PROGRESS, "utf8"));
  const killed = old.sources === sources && !fresh ? old.killed : [];
  return { sources, killers, killed: killed.filter((name) => titles.includes(killers[name] ?? "")) };
}

/** Quickest first. A test that fails with no mutant on can show nothing. */
async function recordAll(suite: Suite): Promise<Reach[]> {
  const tests: Reach[] = [];
  for (const title of suite.titles) {
    const start = performance.now();
    const { error, reached } = await suite.record(title);
    if (error) console.log(`Left out, since it fails on the copy with no mutant on: ${title}\n  ${error.message}`);
    else tests.push({ title, milliseconds: performance.now() - start, reached: new Set(reached) });
  }
  return tests.sort((one, other) => one.milliseconds - other.milliseconds);
}

async function findKiller(suite: Suite, { id }: Mutant, titles: string[]): Promise<string | undefined> {
  for (const title of titles) {
    if (!(await suite.run(title, id))) continue;
    // The failure must be the mutant's, and not what an earlier test left behind.
    if (!(await suite.run(title))) return title;
  }
  return undefined;
}

const { values: flags, positionals: patterns } = parseArgs({
  allowPositionals: true,
  options: { fresh: { type: "boolean" }, list: { type: "boolean" } },
});
const explained: Record<string, string> = JSON.parse(readFileSync(SURVIVORS, "utf8"));
const all = writeCopy();
const chosen = all.filter(({ name }) => patterns.length === 0 || patterns.some((pattern) => name.includes(pattern)));
if (chosen.length === 0) {
  console.error(`No mutant's name has ${patterns.join(" or ")} in it. To see them all: npm run mutate -- --list`);
  process.exit(2);
}
if (flags.list) {
  for (const { name } of chosen) console.log(name);
} else {
  console.log(`Compiling ${all.length} mutants into one copy of the contracts…`);
  const suite = await loadSuite();
  const progress = loadProgress(flags.fresh === true, suite.titles);
  const open = chosen.filter(({ name }) => !progress.killed.includes(name) && (flags.fresh || !explained[name]));
  console.log(`${open.length} are left to try. Recording which of ${suite.titles.length} tests reach each…`);
  const tests = open.length > 0 ? await recordAll(suite) : [];

  // Neighbouring mutants mostly die by the same few tests.
  let recent: string[] = [];
  for (const [index, mutant] of open.entries()) {
    const reaching = tests.filter(({ reached }) => reached.has(mutant.id)).map(({ title }) => title);
    const likely = [progress.killers[mutant.name] ?? "", ...recent].filter((title) => reaching.includes(title));
    const killer = await findKiller(suite, mutant, [...new Set([...likely, ...reaching])]);
    if (killer) {
      recent = [...new Set([killer, ...recent])].slice(0, 8);
      progress.killers[mutant.name] = killer;
      progress.killed.push(mutant.name);
      save(progress);
    } else if (!explained[mutant.name]) {
      console.log(`Survived ${reaching.length} tests: ${mutant.name} (${mutant.place})`);
    }
    if ((index + 1) % 100 === 0) console.log(`Tried ${index + 1} of ${open.length}.`);
  }

  const alive = chosen.filter(({ name }) => !progress.killed.includes(name));
  const unexplained = alive.filter(({ name }) => !explained[name]).length;
  const stale = Object.keys(explained).filter(
    (name) => progress.killed.includes(name) || !all.some((mutant) => mutant.name === name),
  );
  for (const name of stale) console.log(`No longer a survivor, so take it out of ${SURVIVORS}: ${name}`);
  console.log(
    `${chosen.length} mutants: ${chosen.length - alive.length} killed, ${alive.length - unexplained} explained, ${unexplained} unexplained.`,
  );
  if (unexplained > 0) console.log(`Write a test for each, or say in ${SURVIVORS} why none can fail.`);
  // The networks of the tests would keep the process alive.
  process.exit(unexplained + stale.length > 0 ? 1 : 0);
}
