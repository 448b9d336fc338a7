import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { HttpNetworkAccountsConfig } from "hardhat/types/config";
import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import lockfile from "proper-lockfile";
import { createClient, custom, type Hex } from "viem";
import { type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import { type FullRecord, writeRecord } from "../deployment/record.ts";
import type { Run } from "../deployment/run.ts";
import { buildArtifacts } from "./artifacts.ts";

export interface RunArgs {
  /** Takes the place of `--network`. */
  network?: string;
  record: string | undefined;
  confirmations: number;
}

interface Connection {
  networkName: string;
  accounts: HttpNetworkAccountsConfig;
  client: Run["client"];
  /** Of the record. */
  path: string;
}

/** Connects to the chain that `--network` names, and says where its record belongs. */
export async function connect(
  hre: HardhatRuntimeEnvironment,
  recordPath: string | undefined,
  network?: string,
): Promise<Connection> {
  const { networkName, networkConfig, provider } = await hre.network.create(network);
  if (networkConfig.type !== "http") {
    throw new Error(`The network "${networkName}" vanishes with this command. Name a real one, as in --network base.`);
  }
  return {
    networkName,
    accounts: networkConfig.accounts,
    client: createClient({ transport: custom(provider), pollingInterval: 1000, cacheTime: 0 }),
    path: recordPath ?? join(hre.config.paths.root, "deployments", `${networkName}.json`),
  };
}

/** The key itself is needed, because a transaction is signed and saved before it is sent. */
async function signerOf({ accounts, networkName }: Connection): Promise<PrivateKeyAccount> {
  const key = Array.isArray(accounts) ? accounts[0] : undefined;
  if (!key) throw new Error(`The network "${networkName}" has no private key under \`accounts\` in hardhat.config.ts.`);
  return privateKeyToAccount((await key.getHexString()) as Hex);
}

/** Runs a routine with the record locked, then prints what is left for others to send. */
export async function execute(
  hre: HardhatRuntimeEnvironment,
  { record: recordPath, confirmations, network }: RunArgs,
  load: (context: Connection & Pick<Run, "signer">) => FullRecord | Promise<FullRecord>,
  routine: (run: Run) => Promise<void>,
): Promise<void> {
  if (confirmations < 1) throw new Error(`--confirmations must be at least 1, not ${confirmations}.`);
  const connection = await connect(hre, recordPath, network);
  const { client, path } = connection;
  const signer = await signerOf(connection);
  const artifact = await buildArtifacts(hre);

  mkdirSync(dirname(path), { recursive: true });
  // The retries outlast the lock of a run that was killed.
  const retries = { retries: 16, factor: 1, minTimeout: 500 };
  const unlock = await lockfile.lock(path, { realpath: false, stale: 5000, retries }).catch((cause) => {
    throw cause.code === "ELOCKED" ? new Error(`Another command is using ${path}. Wait for it to end.`) : cause;
  });
  try {
    const record = await load({ ...connection, signer });
    const before = JSON.stringify(record);
    const save = () => writeRecord(path, record);
    const run: Run = { client, signer, record, confirmations, artifact, save, log: console.log, proposals: [] };
    await routine(run);

    console.log(JSON.stringify(record) === before ? `Nothing was sent, and ${path} is unchanged.` : `Saved ${path}.`);
    for (const { step, from, to, data } of run.proposals) {
      console.log(
        `\nPropose ${step}\n  chain: ${record.chainId}\n  from:  ${from}\n  to:    ${to}\n  value: 0\n  data:  ${data}`,
      );
    }
  } finally {
    await unlock();
  }
}
