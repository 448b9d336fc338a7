import type { PrivateKeyAccount } from "viem";
import { readVariable } from "../relayer/config/variables.ts";
import { InputError } from "./failure.ts";

/** The account of the first variable that is set, in the environment or `.env`. An argument would stay in the shell's history. */
export async function loadKey(variables = ["BELFRY_PRIVATE_KEY"]): Promise<PrivateKeyAccount> {
  const { loadEnvFile } = await import("../relayer/config/env-file.ts");
  const { parsePrivateKey } = await import("../relayer/config/money.ts");
  loadEnvFile(".env");

  const variable = variables.find((name) => readVariable(name));
  if (!variable) {
    throw new InputError(`Set ${variables.join(" or ")}, in the environment or in .env, to the key of your account.`);
  }
  try {
    return parsePrivateKey(readVariable(variable) ?? "");
  } catch (error) {
    throw new InputError(`${variable} is not usable. ${(error as Error).message}`);
  }
}
