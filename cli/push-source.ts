import type { ChainInfo } from "../sdk/api-types.ts";
import { BelfryError, hasCode } from "../sdk/error.ts";

type Chain = Pick<ChainInfo, "chainId" | "name" | "core">;

const ON_DEVNET =
  "On the devnet, the test accounts have PUSH on every chain. Set BELFRY_PRIVATE_KEY to the key of one of accounts " +
  '10 to 19 of the mnemonic "test test test test test test test test test test test junk".';
const ON_HUB =
  "PUSH is the ERC-20 token that pays for channels on Core. `belfry deploy hub` gives a new token's whole supply to " +
  "the contracts' owner, so ask the owner or another holder to send you some.";
const NOT_NEEDED = "A channel that is listed in the relayer's config needs no PUSH.";

async function sourceOn(chainId: number | undefined, chains: Chain[]): Promise<string> {
  const { CHAINS } = await import("../devnet/chains.ts");
  const hub = chains.find(({ core }) => core);
  if (CHAINS.some((own) => own.chainId === hub?.chainId && own.name === hub.name)) return ON_DEVNET;
  if (!hub || (chainId ?? hub.chainId) === hub.chainId) return ON_HUB;
  const transfer = `belfry transfer <amount> --from ${hub.chainId} --to ${chainId}`;
  return `A spoke's PUSH comes from the hub. Get some there, from the contracts' owner or another holder, and move it with \`${transfer}\`.`;
}

export function lacksPush(error: unknown): error is BelfryError {
  return hasCode(error, "balance-too-low");
}

/** The same error, which also says where PUSH comes from on this chain. With no chain id, that is the hub. */
export async function withPushSource(
  error: BelfryError,
  chainId: number | undefined,
  chains: Chain[],
): Promise<BelfryError> {
  const message = [error.message, await sourceOn(chainId, chains), NOT_NEEDED].join("\n");
  return new BelfryError(message, { code: error.code, cause: error });
}
