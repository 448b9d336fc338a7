// The contracts' Mocha tests, loaded once and run one at a time against the copy.
import { globSync } from "node:fs";
import { join } from "node:path";
import { mock } from "node:test";
import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import Mocha from "mocha";
import { hooks, OFF, RECORDING, withSwitch } from "./switch.ts";

/** These are about the bytecode itself, or take long and aim at nothing in particular. */
const LEFT_OUT = /contracts\/(gas|upgrades|extensions|dapp\/(imports|identity)|requests\/property)\.test/;

export const testFiles = (): string[] =>
  globSync("test/contracts/**/*.test.ts")
    .filter((path) => !LEFT_OUT.test(path))
    .sort();

export interface Suite {
  titles: string[];
  /** Gives the error with which a test fails while a mutant is on, if it does. */
  run(title: string, mutant?: number): Promise<Error | undefined>;
  /** Runs a test, and gives the mutants that would have changed something in it. */
  record(title: string): Promise<{ error?: Error; reached: number[] }>;
}

export async function loadSuite(): Promise<Suite> {
  process.env.HARDHAT_CONFIG = join(import.meta.dirname, "hardhat.config.ts");
  const { default: hre } = await import("hardhat");
  await compile(hre);
  hre.hooks.registerHandlers("network", hooks);

  const mocha = new Mocha({ reporter: Mocha.reporters.Base, timeout: 60_000 }).cleanReferencesAfterRun(false);
  mocha.files = testFiles().map((path) => join(process.cwd(), path));
  await mocha.loadFilesAsync();
  const titles = new Set<string>();
  mocha.suite.eachTest((test) => titles.add(test.fullTitle()));

  const run: Suite["run"] = (title, mutant = OFF) =>
    withSwitch(mutant, () => {
      const { promise, resolve } = Promise.withResolvers<Error | undefined>();
      let failure: Error | undefined;
      const exactly = new RegExp(`^${title.replaceAll(/\W/g, "\\$&")}$`);
      mocha
        .grep(exactly)
        .run(() => resolve(failure))
        .on("fail", (_test, error) => {
          failure ??= error;
        });
      return promise;
    });

  async function record(title: string): ReturnType<Suite["record"]> {
    // Hardhat prints what Switch.sol logs.
    const counts = new Map<number, number>();
    mock.method(console, "log", (line: string) => {
      for (const value of String(line).split("\n").map(Number)) {
        const id = value % RECORDING;
        counts.set(id, (counts.get(id) ?? 0) + (value < RECORDING ? 1 : -1));
      }
    });
    const error = await run(title, RECORDING).finally(() => mock.reset());
    return { error, reached: [...counts].flatMap(([id, count]) => (count > 0 ? id : [])) };
  }
  return { titles: [...titles], run, record };
}

/** The copy draws pages of warnings, about its size and its needless `view`s. Only errors are shown. */
async function compile(hre: HardhatRuntimeEnvironment): Promise<void> {
  mock.method(console, "warn", () => {});
  await hre.tasks
    .getTask("build")
    .run({ quiet: true, noTests: true })
    .finally(() => mock.reset());
}
