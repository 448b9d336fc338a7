// The flags that Hardhat's tasks and the `belfry` command share. Names are in camel case, as both parsers give them.

interface DeployCommand {
  description: string;
  /** Those that take a value: what it is, and what it means. */
  options: Record<string, [value: string, description: string]>;
  flags: Record<string, string>;
}

const record: [string, string] = ["path", "the deployment record (default: deployments/<network>.json)"];
const dryRun = "show the transactions and their cost, and send nothing";

export const CONFIRMATIONS = "blocks to wait for after each transaction";
export const KIND = "hub or spoke";
export const PROXY_NAMES = "the contracts to upgrade: comm, core or staking (default: all)";

export const COMMANDS = {
  deploy: {
    description: "deploy a hub or a spoke, or finish an interrupted deployment",
    options: {
      owner: ["address", "the contracts' owner, who may upgrade them (default: the deployer)"],
      admin: ["address", "the channel admin (default: the owner)"],
      governance: ["address", "who sets fees and blocks channels (default: the admin)"],
      token: ["address", "an existing ERC-20 with 18 decimals (default: deploy one)"],
      supply: ["tokens", "whole tokens that a hub's new token mints to the owner (default: 100000000)"],
      name: ["text", "what Comm's chainName returns (default: the network's name)"],
      record,
    },
    flags: {
      allowUnused: "accept an owner, admin or governance that has no code and has sent nothing on this chain",
      dryRun,
    },
  },
  bridge: {
    description: "set the Wormhole and NTT contracts that a hub or a spoke uses",
    options: {
      nttManager: ["address", "the NTT manager of the deployment's token"],
      wormhole: ["address", "Wormhole's core bridge (default: from Wormhole's SDK)"],
      executor: ["address", "Wormhole's Executor on a spoke, or none (default: from Wormhole's SDK)"],
      record,
    },
    flags: { replace: "allow another NTT manager, once no transfer is on its way to the old one", dryRun },
  },
  connect: {
    description: "make the spoke on --network and the hub trust each other, and check both sides",
    options: {
      hub: ["network", "the hub's network"],
      hubRecord: ["path", "the hub's deployment record (default: deployments/<hub>.json)"],
      guardian: ["url", "a guardian endpoint, to check that it serves these chains"],
      otherSupply: ["amount", "the PUSH that exists on the hub's other spokes, if the command asks for it"],
      record,
    },
    flags: { dryRun },
  },
  upgrade: {
    description: "upgrade a deployment to the contracts of this version",
    options: { call: ["data", "calldata for one proxy to run in its upgrade, before any migrate()"], record },
    flags: { dryRun },
  },
} satisfies Record<string, DeployCommand>;

export type CommandName = keyof typeof COMMANDS;

/** A command's options and flags, as parsed. */
export type ArgsOf<Name extends CommandName> = Partial<Record<keyof (typeof COMMANDS)[Name]["options"], string>> &
  Partial<Record<keyof (typeof COMMANDS)[Name]["flags"], boolean>> & { confirmations: number };
