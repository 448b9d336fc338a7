import { verifyContract } from "@nomicfoundation/hardhat-verify/verify";
import { readRecord } from "../deployment/record.ts";
import { assertSameChain } from "../deployment/run.ts";
import { action } from "./action.ts";
import { buildArtifacts } from "./artifacts.ts";
import { connect } from "./connection.ts";

const EXPLORERS = ["etherscan", "blockscout", "sourcify"] as const;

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
  for (const { step, address, constructorArgs, transaction, contract: name } of record.created) {
    if (replaced.has(address)) continue;
    try {
      const contract = `${(await hre.artifacts.readArtifact(name)).sourceName}:${name}`;
      await verifyContract({ address, contract, constructorArgs, provider, creationTxHash: transaction }, hre);
    } catch (error) {
      failures.push(`The ${step} at ${address} was not verified: ${(error as Error).message}`);
    }
  }
  if (failures.length > 0) throw new Error(failures.join("\n\n"));
});
