import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { type Address, type Hash, type Hex, isAddress } from "viem";
import { z } from "zod";
import {
  type DeployedContract,
  type DeploymentRecord,
  readDeploymentRecord,
} from "../../relayer/config/deployment-record.ts";

export const PROXIES = { comm: "PushComm", core: "PushCore", staking: "FeeStaking" } as const;
export type ProxyName = keyof typeof PROXIES;
export type ContractName = ProxyName | "token";

/** What is being deployed, and for whom. Only the heirs can change, until the owner accepts. */
export interface Plan {
  kind: "hub" | "spoke";
  deployer: Address;
  owner: Address;
  admin: Address;
  governance: Address;
  /** A token that exists already. Without it, one is deployed. */
  token?: Address;
  /** Of a hub's new token, in its smallest unit. */
  supply?: string;
}

/** A contract that the scripts create, with what is needed to verify it and to upgrade from it. */
export interface Creation {
  step: string;
  contract: string;
  address: Address;
  constructorArgs: string[];
  /** An implementation's storage layout, in the format of OpenZeppelin's upgrades-core. */
  layout?: object;
}

/** A signed transaction that may or may not have reached the chain. */
export interface Pending {
  step: string;
  from: Address;
  nonce: number;
  /** The same transaction at rising fees. At most one can be mined. */
  signed: [Hex, ...Hex[]];
  creates?: Creation;
}

export interface FullRecord extends DeploymentRecord {
  wormholeChainId?: number;
  contracts: Partial<Record<ContractName | "wormhole" | "nttManager" | "executor", DeployedContract>>;
  plan: Plan;
  created: (Creation & { block: number; transaction: Hash })[];
  calls: { step: string; block: number; transaction: Hash }[];
  upgrades: { proxy: ProxyName; from?: Address; to: Address; block?: number; transaction?: Hash }[];
  pending?: Pending;
}

/** The artifact that a contract of this deployment is built from. */
export function contractOf({ plan }: FullRecord, name: ContractName): string {
  if (name !== "token") return PROXIES[name];
  return plan.kind === "hub" ? "PushToken" : "SpokeToken";
}

export function newRecord(chainId: number, name: string, plan: Plan): FullRecord {
  return { format: 1, chainId, name, contracts: {}, plan, calls: [], upgrades: [], created: [] };
}

const address = z.string().refine((text): boolean => isAddress(text), "Must be an address");
const existing = z.object({ address }).optional();
const history = z.object({
  wormholeChainId: z.int().positive().optional(),
  contracts: z.object({ wormhole: existing, nttManager: existing, executor: existing }),
  plan: z.object({
    kind: z.enum(["hub", "spoke"]),
    deployer: address,
    owner: address,
    admin: address,
    governance: address,
  }),
  created: z.array(z.object({ step: z.string(), contract: z.string(), address, constructorArgs: z.array(z.string()) })),
  calls: z.array(z.object({ step: z.string() })),
  upgrades: z.array(z.object({ to: address })),
  pending: z.object({ from: address, nonce: z.int(), signed: z.array(z.string()).min(1) }).optional(),
});

export function readRecord(path: string): FullRecord {
  const record = readDeploymentRecord(path);
  const { error } = history.safeParse(record);
  if (error) throw new Error(`${path} is damaged. Restore it from version control.\n${z.prettifyError(error)}`);
  return record as FullRecord;
}

/** Flushed and renamed into place, so that a crash leaves the old record or the new one. */
export function writeRecord(path: string, record: FullRecord): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.draft`, `${JSON.stringify(record, null, 2)}\n`, { flush: true });
  renameSync(`${path}.draft`, path);
}
