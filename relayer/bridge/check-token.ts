// A spoke's token is a claim on what the hub has locked. It must come only from NTT, and go back only through it.
import { encodeFunctionData, erc20Abi, formatEther, type Hex, parseAbi } from "viem";
import { readContract, simulateBlocks } from "viem/actions";
import { spokeTokenAbi } from "../../sdk/generated/abi.ts";
import { absent } from "./abi.ts";
import type { BridgeEnd } from "./ends.ts";
import { SMALLEST_TRANSFER } from "./steps.ts";

type Trial = Record<"mint" | "burn", boolean>;

const singleCalls = parseAbi([
  "function mint(address, uint256) view",
  "function burn(uint256) view",
  "function noSuchFunction() view",
]);

/** Mints to the manager and burns again, in a simulated block, and follows the supply. */
async function tryInTurn({ client, token, nttManager }: BridgeEnd): Promise<Trial> {
  const call = (data: Hex) => ({ account: nttManager, to: token, data });
  const supply = call(encodeFunctionData({ abi: erc20Abi, functionName: "totalSupply" }));
  const mint = call(
    encodeFunctionData({ abi: spokeTokenAbi, functionName: "mint", args: [nttManager, SMALLEST_TRANSFER] }),
  );
  const burn = call(encodeFunctionData({ abi: spokeTokenAbi, functionName: "burn", args: [SMALLEST_TRANSFER] }));
  const [block] = await simulateBlocks(client, { blocks: [{ calls: [supply, mint, supply, burn, supply] }] });
  const [before, minted, after] = [0, 2, 4].map((index) => BigInt(block?.calls[index]?.data ?? "")) as [
    bigint,
    bigint,
    bigint,
  ];
  return { mint: minted === before + SMALLEST_TRANSFER, burn: after === before };
}

/** For a node with no `eth_simulateV1`. Each call starts afresh, so there is nothing to burn but zero. */
async function tryApart({ client, token, nttManager }: BridgeEnd): Promise<Trial> {
  const asManager = { address: token, abi: singleCalls, account: nttManager };
  const passes = (call: Promise<unknown>): Promise<boolean> => call.then(() => true, absent).then(Boolean);
  const [mint, burn, anything] = await Promise.all([
    passes(readContract(client, { ...asManager, functionName: "mint", args: [nttManager, SMALLEST_TRANSFER] })),
    passes(readContract(client, { ...asManager, functionName: "burn", args: [0n] })),
    passes(readContract(client, { ...asManager, functionName: "noSuchFunction" })),
  ]);
  return { mint: mint && !anything, burn };
}

/** Whether a spoke's NTT manager can mint and burn its token. It sends no transaction. */
export async function checkMinting(spoke: BridgeEnd): Promise<string[]> {
  const { mint, burn } = await tryInTurn(spoke).catch(() => tryApart(spoke));
  if (mint && burn) return [];
  const [call, loss] = mint
    ? ["burn(uint256)", "no request could leave"]
    : ["mint(address,uint256)", "refunds would be lost"];
  return [
    `On chain ${spoke.chainId}, the token's ${call} does not work for the NTT manager ${spoke.nttManager}, so ${loss}.`,
  ];
}

export function supplyOf({ client, token }: Pick<BridgeEnd, "client" | "token">): Promise<bigint> {
  return readContract(client, { address: token, abi: erc20Abi, functionName: "totalSupply" });
}

/** Whether the hub has locked as much as exists on these spokes, and `elsewhere` on others. */
export async function checkBacking(
  hub: BridgeEnd,
  spokes: Pick<BridgeEnd, "client" | "token" | "chainId">[],
  elsewhere = 0n,
): Promise<string[]> {
  const balance = { address: hub.token, abi: erc20Abi, functionName: "balanceOf", args: [hub.nttManager] } as const;
  // Read before and after, so that a transfer which ends in between, either way, is no shortfall.
  const before = await readContract(hub.client, balance);
  const supply = (await Promise.all(spokes.map(supplyOf))).reduce((sum, one) => sum + one, elsewhere);
  const locked = await readContract(hub.client, balance);
  if (supply <= before || supply <= locked) return [];

  const where = [...spokes.map(({ chainId }) => `chain ${chainId}`), ...(elsewhere > 0n ? ["other chains"] : [])];
  return [
    `${formatEther(supply)} PUSH exist on ${where.join(" and ")}, and the hub's NTT manager has locked ${formatEther(locked)}. ` +
      "Tokens that were never locked would unlock those of other holders.",
  ];
}
