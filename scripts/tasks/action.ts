import { HardhatPluginError } from "hardhat/plugins";
import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import { BaseError } from "viem";

/** Wraps a task so that Hardhat prints a failure as a message, where it would otherwise ask for a bug report. */
export function action<Args>(body: (args: Args, hre: HardhatRuntimeEnvironment) => Promise<void>): typeof body {
  return async (args, hre) => {
    try {
      await body(args, hre);
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      // viem's full message quotes the request: pages of bytecode, and a URL that may hold a key.
      const message = error instanceof BaseError ? `${error.shortMessage}\n${error.details ?? ""}` : error.message;
      throw new HardhatPluginError("belfry", message, error);
    }
  };
}
