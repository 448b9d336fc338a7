import { dataLength } from "ethers";
import { artifacts } from "hardhat";

/** EIP-170's limit on a contract's code, in bytes. */
export const SIZE_LIMIT = 24_576;

/** What each contract keeps free, so that an urgent fix never has to make room first. */
export const ROOM = 3000;

/** The code size of everything under contracts/ that can be deployed and has a function to call. */
export async function contractSizes(): Promise<{ name: string; bytes: number }[]> {
  const names = [...(await artifacts.getAllFullyQualifiedNames())].filter((name) => name.startsWith("contracts/"));
  const built = await Promise.all(names.sort().map((name) => artifacts.readArtifact(name)));
  return built
    .filter(({ abi, deployedBytecode }) => deployedBytecode !== "0x" && abi.some(({ type }) => type === "function"))
    .map(({ contractName, deployedBytecode }) => ({ name: contractName, bytes: dataLength(deployedBytecode) }));
}
