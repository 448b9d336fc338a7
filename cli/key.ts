import type { PrivateKeyAccount } from "viem";
import { InputError } from "./failure.ts";

/** The account of `BELFRY_PRIVATE_KEY`, from the environment or `.env`. An argument would stay in the shell's history. */
export async function loadKey(): Promise<PrivateKeyAccount> {
  const { loadEnvFile } = await import("../relayer/config/file.ts");
  const { parsePrivateKey } = await import("../relayer/config/money.ts");
  loadEnvFile(".env");

  const text = process.env.BELFRY_PRIVATE_KEY;
  if (!text) throw new InputError("Set BELFRY_PRIVATE_KEY, in the environment or in .env, to the key of your account.");
  try {
    return parsePrivateKey(text);
  } catch (error) {
    throw new InputError(`BELFRY_PRIVATE_KEY is not usable. ${(error as Error).message}`);
  }
}
