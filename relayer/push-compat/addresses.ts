import type { Address } from "viem";
import { type Account, parseCaip } from "../../sdk/address.ts";
import type { ChainConfig, Config } from "../config/config.ts";
import type { Db } from "../db/database.ts";
import { loadVoices } from "../registry/authority.ts";
import { parsedBy } from "../support/parsed-by.ts";
import { latestOn } from "../support/position.ts";

export type Caip = ReturnType<typeof parseCaip>;

const SEPOLIA = 11_155_111;
/** The chains that Push's SDK gives to a bare address. It means "the channel's home" by them. */
const HOME_CHAINS = [1, SEPOLIA];
/** The contract that the stock `ENV.LOCAL` signs for. */
const LOCAL_COMM = "0x9dDCD7ed7151afab43044E4D694FA064742C428c";

/** The SDK puts its home chain in front of a DID as it would in front of a bare address. */
export function readCaip(text: string): Caip {
  return parseCaip(text.replace(/^eip155:\d+:(?=eip155:)/, ""));
}

export const caip = parsedBy(readCaip);

function hubOf({ chains }: Config): ChainConfig {
  return chains[0] as ChainConfig;
}

/** The channel that an address stands for on the chain that it names: itself, unless it is an alias there. */
export async function channelAt(db: Db, config: Config, { address, chainId }: Caip): Promise<Account> {
  const chain = config.chains.find((followed) => followed.chainId === chainId) ?? hubOf(config);
  return (await loadVoices(db, [address]))(address, latestOn(chain.chainId)).channel ?? address;
}

export interface Domain {
  name: string;
  chainId: number;
  verifyingContract: Address;
}

/** The EIP-712 domains under which a request that names this chain may be signed. */
export function domainsFor(config: Config, chainId: number = hubOf(config).chainId): Domain[] {
  const contracts: Address[] = config.chains.filter((chain) => chain.chainId === chainId).map(({ comm }) => comm);
  if (HOME_CHAINS.includes(chainId)) contracts.push(hubOf(config).comm);
  // That domain is the same for every operator, so a signature made for one would hold at all the others.
  if (config.dev && chainId === SEPOLIA) contracts.push(LOCAL_COMM);
  return contracts.map((verifyingContract) => ({ name: "EPNS COMM V1", chainId, verifyingContract }));
}
