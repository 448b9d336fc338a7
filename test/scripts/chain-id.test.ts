import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { parseAbi, parseEther } from "viem";
import { roles } from "../../devnet/accounts.ts";
import { artifact } from "../../devnet/deploy.ts";
import { PushCore, PushToken } from "../../devnet/generated/contracts.ts";
import { deploy } from "../../scripts/deployment/deploy.ts";
import { newRecord } from "../../scripts/deployment/record.ts";
import { upgrade } from "../../scripts/deployment/upgrade.ts";
import { releases } from "../released/releases.ts";
import { deployer, ROOT, startChain } from "./commands.ts";

const { client, stop } = await startChain(31337);
after(stop);

/** The layouts are today's on both sides. `layouts --check` is what compares them with those of the release. */
function withLayouts(read) {
  return async (name: string) => {
    if (!["PushComm", "PushCore", "FeeStaking"].includes(name)) return artifact(name);
    return {
      ...(await read(name)),
      layout: JSON.parse(readFileSync(join(ROOT, `storage-layouts/${name}.json`), "utf8")),
    };
  };
}
const current = withLayouts(artifact);
const released = withLayouts((name) => {
  const { abi, bytecode } = releases[0].contract(name);
  return { abi: parseAbi(abi), bytecode };
});
const setChainId = (id: number) => client.request({ method: "anvil_setChainId", params: [id] });

async function send(account, contract, functionName, ...args) {
  const hash = await client.writeContract({ ...contract, account, functionName, args, chain: null });
  assert.equal((await client.waitForTransactionReceipt({ hash })).status, "success");
}

for (const [origin, first] of Object.entries({ "a new hub": current, "a hub that was upgraded": released })) {
  test(`${origin} keeps its payments and its admin when the chain's id changes, and through a later upgrade`, async () => {
    await setChainId(31337);
    const { address } = deployer;
    const plan = { kind: "hub", deployer: address, owner: address, admin: address, governance: address };
    const record = newRecord(31337, "Hub", { ...plan, supply: String(parseEther("100")) });
    const run = { client, signer: deployer, record, confirmations: 1, proposals: [] };
    await deploy({ ...run, artifact: first });
    const core = { address: record.contracts.core.address, abi: PushCore.abi };
    const token = { address: record.contracts.token.address, abi: PushToken.abi };
    const payee = roles.faucet;
    await send(deployer, token, "approve", core.address, parseEther("100"));
    await send(deployer, core, "createIncentivizedChatRequest", payee.address, parseEther("30"));
    await send(deployer, core, "createChannelWithPUSH", 2, "0x", parseEther("50"), 0n);
    await upgrade({ ...run, artifact: current }, ["comm", "core", "staking"]);
    assert.equal(record.upgrades.length, first === released ? 3 : 0);

    await setChainId(40000);
    await send(payee, core, "claimChatIncentives", parseEther("5"));
    await send(deployer, core, "verifyChannel", address);
    const hash = await client.sendTransaction({ account: deployer, data: PushCore.bytecode, chain: null });
    await send(
      deployer,
      core,
      "upgradeToAndCall",
      (await client.waitForTransactionReceipt({ hash })).contractAddress,
      "0x",
    );
    await send(payee, core, "claimChatIncentives", parseEther("15"));
    assert.equal(
      await client.readContract({ ...token, functionName: "balanceOf", args: [payee.address] }),
      parseEther("20"),
    );
  });
}
