import { verifyContract } from "@nomicfoundation/hardhat-verify/verify";
import { getContractAddress } from "viem";
import { type FullRecord, readRecord } from "../deployment/record.ts";
import { assertSameChain } from "../deployment/run.ts";
import { action } from "./action.ts";
import { buildArtifacts } from "./artifacts.ts";
import { connect } from "./connection.ts";

const EXPLORERS = ["etherscan", "blockscout", "sourcify"] as const;

const EXTENSIONS: Record<string, string> = { PushComm: "CommExtension", PushCore: "CoreExtension" };

/** An extension is the first contract that its implementation creates. */
function withExtension(creation: FullRecord["created"][number]): FullRecord["created"] {
  const contract = EXTENSIONS[creation.contract];
  if (!contract) return [creation];
  const address = getContractAddress({ from: creation.address, nonce: 1n });
  return [creation, { ...creation, step: `extension of the ${creation.step}`, contract, address }];
}

export default action(async (args: { record: string | undefined; explorer: string }, hre) => {
  const provider = EXPLORERS.find((name) => name === args.explorer);
  if (!provider) throw new Error(`--explorer must be one of ${EXPLORERS.join(", ")}, not "${args.explorer}".`);
  const { client, path } = await connect(hre, args.record);
  const record = readRecord(path);
  await assertSameChain({ client, record });
  await buildArtifacts(hre);

  // The source of an implementation that has been replaced is no longer in this checkout.
  const replaced = new Set(record.upgrades.map(({ from }) => from));
  for (const contract of Object.values(record.contracts)) replaced.delete(contract.implementation);

  const failures: string[] = [];
  const live = record.created.filter(({ address }) => !replaced.has(address));
  for (const { step, address, constructorArgs, transaction, contract: name } of live.flatMap(withExtension)) {
    try {
      const contract = `${(await hre.artifacts.readArtifact(name)).sourceName}:${name}`;
      await verifyContract({ address, contract, constructorArgs, provider, creationTxHash: transaction }, hre);
    } catch (error) {
      failures.push(`The ${step} at ${address} was not verified: ${(error as Error).message}`);
    }
  }
  if (failures.length > 0) throw new Error(failures.join("\n\n"));
});
