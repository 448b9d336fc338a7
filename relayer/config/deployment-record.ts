import { existsSync } from "node:fs";
import { type Address, type Hash, isAddress, isHash } from "viem";
import { z } from "zod";
import { readTextFile } from "./text-file.ts";

export interface DeployedContract {
  address: Address;
  /** What the proxy at `address` points to. */
  implementation?: Address;
  /** Absent for a contract that existed already, as is `transaction`. */
  block?: number;
  transaction?: Hash;
}

/** What the deploy scripts wrote down about one chain. */
export interface DeploymentRecord {
  format: 1;
  chainId: number;
  name: string;
  contracts: Partial<Record<"token" | "comm" | "core" | "staking", DeployedContract>>;
}

const address = z.custom<Address>((value) => typeof value === "string" && isAddress(value), "Must be an address");
const contract = z
  .looseObject({
    address,
    implementation: address.optional(),
    block: z.int().nonnegative().optional(),
    transaction: z.custom<Hash>((value) => typeof value === "string" && isHash(value), "Must be a hash").optional(),
  })
  .optional();

// Loose, because the scripts keep more in a record than a relayer needs.
const schema = z.looseObject({
  format: z.literal(1, "This version of Belfry reads only format 1"),
  chainId: z.int().positive(),
  name: z.string(),
  contracts: z.looseObject({ token: contract, comm: contract, core: contract, staking: contract }),
});

export function readDeploymentRecord(path: string): DeploymentRecord {
  if (!existsSync(path)) throw new Error(`There is no deployment record at ${path}.`);
  const text = readTextFile(path);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw new Error(`${path} is not valid JSON: ${(error as Error).message}`);
  }
  const result = schema.safeParse(content);
  if (!result.success) throw new Error(`${path} is not a deployment record:\n${z.prettifyError(result.error)}`);
  return result.data;
}

/** The settings of a relayer's chain that a record supplies. */
export function chainSettingsOf(path: string): Record<string, unknown> {
  const { chainId, name, contracts } = readDeploymentRecord(path);
  const { comm, core, token } = contracts;
  if (!comm || !token) throw new Error(`The deployment in ${path} is not finished. Run the deploy command again.`);
  const startBlock = Math.min(comm.block ?? 0, core ? (core.block ?? 0) : Number.POSITIVE_INFINITY);
  return { chainId, name, comm: comm.address, token: token.address, core: core?.address, startBlock };
}
