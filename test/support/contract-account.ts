import { concat, encodeFunctionData } from "viem";
import { createClient } from "../../sdk/client.ts";
import type { TestDevnet } from "./devnet.ts";

const CODE = concat([
  // If the selector is ERC-1271's, jump to the end.
  "0x60003560e01c631626ba7e14603457",
  // Call the address in the first 20 bytes of the input, with the rest.
  "0x366014900380601460003760006000826000600060003560601c5af1603257600080fd5b00",
  // Accept the signature.
  "0x5b631626ba7e60e01b60005260206000f3",
]);

/** A contract wallet at the same address on every chain, as CREATE2 makes them. It has 1,000 PUSH on the hub. */
export async function newContract(devnet: TestDevnet) {
  const [{ address }, operator] = [await devnet.newAccount(), await devnet.newAccount()];
  for (const chain of devnet.chains) await chain.client.setCode({ address, bytecode: CODE });

  async function call(chain, target, functionName, args) {
    const data = target.address + encodeFunctionData({ abi: target.abi, functionName, args }).slice(2);
    const hash = await chain.client.sendTransaction({ account: operator, to: address, data });
    return chain.client.waitForTransactionReceipt({ hash });
  }
  return {
    address,
    call,
    comm: (chain, functionName, ...args) => call(chain, chain.comm, functionName, args),
    /** A client whose sign-in the wallet on `chain` vouched for. */
    async signIn({ chainId }) {
      const client = createClient({ url: devnet.relayerUrl });
      await client.signIn({ address, chainId, signMessage: async () => `0x${"01".repeat(65)}` });
      return client;
    },
  };
}
