import { type Address, erc20Abi, formatEther, getAddress, isAddressEqual, type PublicClient } from "viem";
import type { ChainConfig, Config } from "../../relayer/config/config.ts";
import { pushCommAbi, pushCoreAbi } from "../../sdk/generated/abi.ts";
import { examine, type Finding, ok, problem, type Verdict, warning } from "./finding.ts";
import { checkNodes } from "./nodes.ts";

export type ReachedChain = ChainConfig & { client: PublicClient };

async function checkContracts({ client, comm, core, token }: ReachedChain): Promise<Verdict[]> {
  const wrong: Verdict[] = [];
  async function probe<Answer>(key: string, address: Address, ask: () => Promise<Answer>): Promise<Answer | undefined> {
    const deployed = await client.getCode({ address });
    const answer = deployed ? await ask().catch(() => undefined) : undefined;
    const found = deployed ? "another kind of contract" : "no contract";
    if (answer === undefined) wrong.push(problem(`"${key}" is ${getAddress(address)}, where there is ${found}.`));
    return answer;
  }

  await probe("comm", comm, () => client.readContract({ address: comm, abi: pushCommAbi, functionName: "usersCount" }));
  await probe("token", token, () => client.readContract({ address: token, abi: erc20Abi, functionName: "decimals" }));
  if (core) {
    const used = await probe("core", core, () =>
      client.readContract({ address: core, abi: pushCoreAbi, functionName: "PUSH_TOKEN_ADDRESS" }),
    );
    if (used && !isAddressEqual(used, token)) wrong.push(problem(`Core's token is ${used}, and "token" is not.`));
  }
  return wrong.length > 0 ? wrong : [ok(core ? "Core, Comm and the token answer" : "Comm and the token answer")];
}

/** Checks a chain's nodes, and its contracts if a node is sound. `open` closes the connections. */
export async function checkChain(
  chain: ChainConfig,
  config: Config,
  open: AsyncDisposableStack,
): Promise<{ findings: Finding[]; reached?: ReachedChain }> {
  const { findings, client } = await checkNodes(chain, config, open);
  if (!client) return { findings };

  const reached = { ...chain, client };
  const contracts = await examine(`Chain ${chain.chainId} contracts`, () => checkContracts(reached));
  const sound = contracts.every(({ status }) => status !== "problem");
  return { findings: [...findings, ...contracts], reached: sound ? reached : undefined };
}

/** Whether an account that pays for gas can do so for a day. */
export async function checkBalance({ client }: ReachedChain, address: Address, dailyBudget: bigint): Promise<Verdict> {
  const balance = await client.getBalance({ address });
  const holds = `${address} holds ${Number(Number(formatEther(balance)).toPrecision(6))}`;
  if (balance === 0n) return problem(`${address} holds nothing, and cannot pay for gas. Fund it.`);
  return balance < dailyBudget
    ? warning(`${holds}, less than its daily budget of ${formatEther(dailyBudget)}.`)
    : ok(holds);
}
