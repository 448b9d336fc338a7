import { task } from "hardhat/config";
import { ArgumentType } from "hardhat/types/arguments";

function text<const Name extends string>(
  name: Name,
  description: string,
): { name: Name; description: string; type: ArgumentType.STRING_WITHOUT_DEFAULT; defaultValue: undefined } {
  return { name, description, type: ArgumentType.STRING_WITHOUT_DEFAULT, defaultValue: undefined };
}

const record = text("record", "The deployment record (default: deployments/<network>.json)");
const confirmations = {
  name: "confirmations",
  description: "Blocks to wait for after each transaction",
  type: ArgumentType.INT,
  defaultValue: 1,
} as const;

export const tasks = [
  task("deploy", "Deploy a hub or a spoke, or finish an interrupted deployment")
    .addPositionalArgument({ name: "kind", description: "hub or spoke" })
    .addOption(text("owner", "Who may upgrade (default: the deployer)"))
    .addOption(text("admin", "The channel admin (default: the owner)"))
    .addOption(text("governance", "Who sets fees and blocks channels (default: the admin)"))
    .addOption(text("token", "An existing ERC-20 with 18 decimals (default: deploy one)"))
    .addOption(text("supply", "Whole tokens that a hub's new token mints to the owner (default: 100000000)"))
    .addOption(text("name", "What Comm's chainName returns (default: the network's name)"))
    .addFlag({
      name: "allowUnused",
      description: "Accept an owner, admin or governance that this chain has never seen",
    })
    .addOption(record)
    .addOption(confirmations)
    .setAction(() => import("./deploy.ts"))
    .build(),
  task("bridge", "Give a deployment the Wormhole and NTT contracts of its chain")
    .addOption(text("nttManager", "The NTT manager of the deployment's token"))
    .addOption(text("wormhole", "Wormhole's core bridge (default: from Wormhole's SDK)"))
    .addOption(text("executor", "Wormhole's Executor on a spoke, or none (default: from Wormhole's SDK)"))
    .addFlag({
      name: "replace",
      description: "Allow another NTT manager, once no transfer is on its way to the old one",
    })
    .addOption(record)
    .addOption(confirmations)
    .setAction(() => import("./bridge.ts"))
    .build(),
  task("connect", "Make the spoke on --network and its hub peers, and check that both sides agree")
    .addOption(text("hub", "The hub's network"))
    .addOption(text("hubRecord", "The hub's deployment record (default: deployments/<hub>.json)"))
    .addOption(text("guardian", "A guardian endpoint, to check that it serves these chains"))
    .addOption(text("otherSupply", "The PUSH that exists on the hub's other spokes, if the command asks for it"))
    .addOption(record)
    .addOption(confirmations)
    .setAction(() => import("./connect.ts"))
    .build(),
  task("upgrade", "Upgrade a deployment to the contracts in this checkout")
    .addVariadicArgument({ name: "proxies", description: "comm, core or staking (default: all)", defaultValue: [] })
    .addOption(text("call", "Calldata for one proxy to run in its upgrade (default: migrate(), where it has one)"))
    .addOption(record)
    .addOption(confirmations)
    .setAction(() => import("./upgrade.ts"))
    .build(),
  task("verify-deployment", "Publish the source of a deployment's contracts on an explorer")
    .addOption({ name: "explorer", description: "etherscan, blockscout or sourcify", defaultValue: "etherscan" })
    .addOption(record)
    .setAction(() => import("./verify.ts"))
    .build(),
  task("layouts", "Refresh the storage layout files, unless a change is incompatible")
    .addFlag({ name: "check", description: "Write nothing, and fail if a file is stale" })
    .addOption({ name: "folder", description: "Where the files are", defaultValue: "storage-layouts" })
    .setAction(() => import("./layouts.ts"))
    .build(),
];
