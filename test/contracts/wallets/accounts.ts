// A Safe and an ERC-4337 account, from the bytecode that their makers publish.
import { createRequire } from "node:module";
import { Contract, ContractFactory, concat, HDNodeWallet, parseEther, toBeHex, ZeroAddress } from "ethers";
import { type Chain, deliverer, send } from "../requests/chains.ts";

export interface SmartAccount {
  address: string;
  /** Makes a call as the account, in a transaction that none of its owners sends. */
  call(contract: Contract, method: string, ...args: unknown[]): ReturnType<typeof send>;
}

const SAFE = "@safe-global/safe-smart-account/build/artifacts/contracts";
const ERC_4337 = "@account-abstraction/contracts/artifacts";

const keys = HDNodeWallet.fromSeed(new Uint8Array(32).fill(7));
const owners = [0, 1, 2].map((index) => keys.deriveChild(index)).sort((a, b) => Number(a.address) - Number(b.address));

const artifact = (path: string) => createRequire(import.meta.url)(`${path}.json`);
const attach = ({ ethers }: Chain, path: string, address: string) =>
  new Contract(address, artifact(path).abi, ethers.provider);

async function deploy(chain: Chain, path: string, ...args: unknown[]): Promise<Contract> {
  const { abi, bytecode } = artifact(path);
  const deployed = await new ContractFactory(abi, bytecode, await chain.ethers.getSigner(deliverer)).deploy(...args);
  return attach(chain, path, await deployed.getAddress());
}

const encode = async (contract: Contract, method: string, args: unknown[]) =>
  (await contract.getFunction(method).populateTransaction(...args)).data;

/** Two of three owners sign. */
export async function deploySafe(chain: Chain): Promise<SmartAccount> {
  const singleton = await deploy(chain, `${SAFE}/SafeL2.sol/SafeL2`);
  const factory = await deploy(chain, `${SAFE}/proxies/SafeProxyFactory.sol/SafeProxyFactory`);
  const noExtras = [ZeroAddress, "0x", ZeroAddress, ZeroAddress, 0, ZeroAddress];
  const creation = [singleton, await encode(singleton, "setup", [owners, 2, ...noExtras]), 0];
  const address = await factory.createProxyWithNonce.staticCall(...creation);
  await send(deliverer, factory, "createProxyWithNonce", ...creation);
  const safe = attach(chain, `${SAFE}/SafeL2.sol/SafeL2`, address);

  return {
    address,
    async call(contract, method, ...args) {
      const transaction = [contract, 0, await encode(contract, method, args), 0, 0, 0, 0, ZeroAddress, ZeroAddress];
      const hash = await safe.getTransactionHash(...transaction, await safe.nonce());
      const signatures = concat(owners.slice(1).map(({ signingKey }) => signingKey.sign(hash).serialized));
      return send(deliverer, safe, "execTransaction", ...transaction, signatures);
    },
  };
}

/** A `SimpleAccount`, which its first user operation deploys. */
export async function deployErc4337Account(chain: Chain): Promise<SmartAccount> {
  const [owner] = owners;
  const entryPoint = await deploy(chain, `${ERC_4337}/EntryPoint`);
  const factory = await deploy(chain, `${ERC_4337}/SimpleAccountFactory`, entryPoint);
  const address = await factory.getFunction("getAddress")(owner, 0);
  const account = attach(chain, `${ERC_4337}/SimpleAccount`, address);
  await send(deliverer, entryPoint, "depositTo", address, { value: parseEther("1") });
  const pair = (high: number, low: number) => concat([toBeHex(high, 16), toBeHex(low, 16)]);

  return {
    address,
    async call(contract, method, ...args) {
      const nonce = await entryPoint.getNonce(address, 0);
      const operation = {
        sender: address,
        nonce,
        initCode: nonce === 0n ? concat([factory.target, await encode(factory, "createAccount", [owner, 0])]) : "0x",
        callData: await encode(account, "execute", [contract, 0, await encode(contract, method, args)]),
        accountGasLimits: pair(600_000, 2_000_000),
        preVerificationGas: 50_000,
        gasFees: pair(1, 2_000_000_000),
        paymasterAndData: "0x",
        signature: "0x",
      };
      operation.signature = owner.signingKey.sign(await entryPoint.getUserOpHash(operation)).serialized;
      const sent = await send(deliverer, entryPoint, "handleOps", [operation], deliverer);
      // The EntryPoint logs a call that fails, and does not revert.
      const { logs } = await sent.wait();
      const { success } = logs.find(({ eventName }) => eventName === "UserOperationEvent").args;
      if (!success) throw new Error(`The user operation for ${method} failed.`);
      return sent;
    },
  };
}
