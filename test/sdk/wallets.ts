import { BrowserProvider, JsonRpcProvider, Wallet } from "ethers";
import { ethers as ethers5 } from "ethers5";
import { createWalletClient, custom, type Hex, http, type LocalAccount, numberToHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import type { DeployedChain } from "../../devnet/deployed.ts";
import type { Signer } from "../../sdk/index.ts";

/** An EIP-1193 wallet that, like a browser's, is on one chain at a time and signs typed data only for that one. */
export function browserWallet(account: LocalAccount, chains: DeployedChain[], chain: DeployedChain) {
  const wallet = {
    selected: account,
    chain,
    declines: false,
    prompts: [] as string[],
    async request({ method, params = [] }: { method: string; params?: unknown[] }): Promise<unknown> {
      const prompt = prompts[method];
      if (method === "eth_accounts") return [wallet.selected.address];
      if (method === "eth_chainId") return numberToHex(wallet.chain.chainId);
      if (!prompt) return wallet.chain.client.request({ method, params } as never);
      wallet.prompts.push(method);
      if (wallet.declines) throw Object.assign(new Error("User rejected the request."), { code: 4001 });
      return prompt(params as never);
    },
  };

  const prompts: Record<string, (params: never) => unknown> = {
    eth_requestAccounts: () => [wallet.selected.address],
    personal_sign: ([raw]: [Hex]) => wallet.selected.signMessage({ message: { raw } }),
    eth_signTypedData_v4([, json]: [Hex, string]) {
      const typedData = JSON.parse(json);
      if (Number(typedData.domain.chainId) !== wallet.chain.chainId) throw new Error("That is not the active chain.");
      return wallet.selected.signTypedData(typedData);
    },
    eth_sendTransaction: ([{ to, data, gas, value = "0x0" }]: [{ to: Hex; data: Hex; gas?: Hex; value?: Hex }]) =>
      createWalletClient({ account: wallet.selected, transport: http(wallet.chain.rpc) }).sendTransaction({
        chain: null,
        to,
        data,
        gas: gas && BigInt(gas),
        value: BigInt(value),
      }),
    wallet_switchEthereumChain([{ chainId }]: [{ chainId: Hex }]) {
      const wanted = chains.find((each) => each.chainId === Number(chainId));
      if (!wanted) throw Object.assign(new Error("Unrecognized chain."), { code: 4902 });
      wallet.chain = wanted;
      return null;
    },
  };
  return wallet;
}

type MakeSigner = (key: Hex, chain: DeployedChain) => Signer | Promise<Signer>;

const injected = (key: Hex, chain: DeployedChain) => browserWallet(privateKeyToAccount(key), [chain], chain);

/** Every kind of signer that is connected to a chain. */
export const CONNECTED_SIGNERS: Record<string, MakeSigner> = {
  "an EIP-1193 provider": injected,
  "a viem wallet client with a key": (key, { rpc }) =>
    createWalletClient({ account: privateKeyToAccount(key), transport: http(rpc) }),
  "a viem wallet client of a browser": (key, chain) => createWalletClient({ transport: custom(injected(key, chain)) }),
  "an ethers 6 wallet": (key, { rpc, chainId }) =>
    new Wallet(key, new JsonRpcProvider(rpc, chainId, { staticNetwork: true })),
  "an ethers 6 signer of a browser": (key, chain) => new BrowserProvider(injected(key, chain)).getSigner(),
  "an ethers 5 wallet": (key, { rpc }) => new ethers5.Wallet(key, new ethers5.providers.JsonRpcProvider(rpc)),
  "an ethers 5 signer of a browser": (key, chain) =>
    new ethers5.providers.Web3Provider(injected(key, chain)).getSigner(),
};
