import {
  type Abi,
  type Account,
  type Address,
  type ContractConstructorArgs,
  type ContractFunctionArgs,
  type ContractFunctionName,
  getAddress,
  type Hash,
  type Hex,
  type TransactionReceipt,
} from "viem";
import { accounts } from "./accounts.ts";
import type { LocalChain } from "./chains.ts";

type Writable = "nonpayable" | "payable";

export interface Contract<ContractAbi extends Abi = Abi> {
  address: Address;
  abi: ContractAbi;
}

/** anvil holds the devnet's keys, and signing there takes one request where signing here takes four. */
function signer(account: Account): Account | Address {
  return accounts.some(({ address }) => address === account.address) ? account.address : account;
}

/** Waits for a transaction's receipt, and throws if it reverted. */
export async function mined(chain: LocalChain, hash: Hash): Promise<TransactionReceipt> {
  const receipt = await chain.client.waitForTransactionReceipt({ hash, checkReplacement: false });
  if (receipt.status !== "success") throw new Error(`Transaction ${hash} reverted on chain ${chain.chainId}.`);
  return receipt;
}

/** Calls a contract and waits for the receipt. A call that would revert throws, with the contract's error decoded. */
export async function write<const ContractAbi extends Abi, Name extends ContractFunctionName<ContractAbi, Writable>>(
  chain: LocalChain,
  account: Account,
  contract: Contract<ContractAbi>,
  functionName: Name,
  args: ContractFunctionArgs<ContractAbi, Writable, Name>,
  options: { value?: bigint } = {},
): Promise<TransactionReceipt> {
  const call = {
    ...(contract as Contract),
    account: signer(account),
    functionName: functionName as string,
    args: args as unknown[],
    value: options.value,
  };
  return chain.inTurn(async () => {
    // What a call costs can depend on the second in which it is mined.
    const gas = ((await chain.client.estimateContractGas(call)) * 6n) / 5n;
    return mined(chain, await chain.client.writeContract({ ...call, gas }));
  });
}

/** Deploys a contract and waits for its address. */
export async function deploy<const ContractAbi extends Abi>(
  chain: LocalChain,
  account: Account,
  { abi, bytecode }: { abi: ContractAbi; bytecode: Hex },
  args: ContractConstructorArgs<ContractAbi>,
): Promise<Contract<ContractAbi>> {
  const creation = {
    account: signer(account),
    abi: abi as Abi,
    bytecode,
    args: args as unknown[],
  };
  const { contractAddress, transactionHash: hash } = await chain.inTurn(async () =>
    mined(chain, await chain.client.deployContract(creation)),
  );
  if (!contractAddress) throw new Error(`Transaction ${hash} created no contract on chain ${chain.chainId}.`);
  return { address: getAddress(contractAddress), abi };
}
