import { type Address, createWalletClient, custom, type EIP1193Provider, type Hex } from "viem";

export interface Signer {
  address: Address;
  signMessage(message: string): Promise<Hex>;
}

/** The first account of the browser's wallet. */
export async function walletSigner(): Promise<Signer> {
  const { ethereum } = window as { ethereum?: EIP1193Provider };
  if (!ethereum) throw new Error("This browser has no Ethereum wallet. Install one, then reload the page.");

  const wallet = createWalletClient({ transport: custom(ethereum) });
  const [address] = await wallet.requestAddresses();
  if (!address) throw new Error("The wallet shared no account. Unlock it and try again.");
  return { address, signMessage: (message) => wallet.signMessage({ account: address, message }) };
}

/** The account that the devnet subscribes to its demo channel. Its key is public. */
export async function demoSigner(): Promise<Signer> {
  const { mnemonicToAccount } = await import("viem/accounts");
  const account = mnemonicToAccount(`${"test ".repeat(11)}junk`, { addressIndex: 9 });
  return { address: account.address, signMessage: (message) => account.signMessage({ message }) };
}
