import { createInterface } from "node:readline/promises";
import { Command, Option } from "commander";
import { findConfigFile, NEW_CONFIG, repeated, wholeNumber } from "../arguments.ts";
import { InputError } from "../failure.ts";
import type { InitFlags, Plan } from "../init/plan.ts";
import { details, type OutputFlags, print, progress } from "../output.ts";

async function planFrom(flags: InitFlags): Promise<Plan> {
  const { makePlan } = await import("../init/plan.ts");
  const hasFlags = Object.values(flags).some((value) => value !== undefined);
  if (hasFlags || !process.stdin.isTTY || !process.stderr.isTTY) return makePlan(flags, undefined);

  using terminal = createInterface({ input: process.stdin, output: process.stderr });
  return await makePlan(flags, (prompt) =>
    terminal.question(prompt).catch(() => Promise.reject(new Error("Stopped. Nothing was written."))),
  );
}

async function init(flags: InitFlags & OutputFlags): Promise<void> {
  const existing = findConfigFile();
  if (existing === NEW_CONFIG) {
    throw new InputError(`${NEW_CONFIG} exists already. Move it away to start again.`);
  }
  const plan = await planFrom(flags);
  const { writeProject } = await import("../init/write.ts");
  const { triggerName } = await import("../init/trigger.ts");
  const { blank, ...written } = await writeProject(plan, flags.port);

  const { source, chains, channel, trigger } = plan;
  const name = trigger && triggerName(trigger.event);
  print(
    flags,
    { config: NEW_CONFIG, source, ...written, trigger: name },
    details({
      Config: NEW_CONFIG,
      Channel: channel && `${channel.name}, ${written.channel}`,
      Chains: chains.map(({ chainId, name = "" }) => `${chainId} ${name}`),
      Trigger:
        trigger && `${name}: ${trigger.event.name} of ${trigger.contract}, to ${trigger.to ?? "every subscriber"}`,
      Port: written.port,
      "Added to .env": written.added,
      "VAPID public key": written.vapidPublicKey,
    }),
  );
  if (existing) progress(`\nCommands now read ${NEW_CONFIG} in place of ${existing}.`);
  const edits = blank.length > 0 ? `set ${blank.join(", ")} in .env, then ` : "";
  const next =
    source === "devnet" && channel
      ? "The devnet in this folder loads the config by itself."
      : `Next, ${edits}run \`belfry doctor\` and \`belfry relay\`.`;
  progress(`\nKeep .env out of version control. ${next}`);
}

export function initCommand(): Command {
  return new Command("init")
    .description(`write ${NEW_CONFIG} and .env; with no flags, it asks questions`)
    .optionsGroup("The relayer:")
    .option("--public-url <url>", "where browsers reach the relayer; a localhost URL turns on dev mode")
    .option("--domain <host>", "a site of yours where users read and subscribe; may be repeated", repeated)
    .option("--database <url>", "a postgres:// URL, which goes into .env, or a folder for the embedded store")
    .option("--subject <url>", "a mailto: or https: URL at which push services can reach you (default: the public URL)")
    .option(
      "--port <port>",
      "the relayer's port (default: 4000, or a free one beside a devnet)",
      wholeNumber(0, 65_535),
    )
    .optionsGroup("The channel:")
    .option("--name <text>", "the channel's name (default: the folder's name)")
    .option(
      "--channel <address>",
      "the channel's address (default: BELFRY_CHANNEL, the account of BELFRY_PRIVATE_KEY, or a new account)",
    )
    .optionsGroup("A trigger:")
    .option("--abi <file>", "a JSON ABI, a Hardhat or Foundry artifact, or a block explorer's answer")
    .option("--event <name>", "the event to notify about, or its signature")
    .option("--contract <address>", "the contract that emits it")
    .option("--chain <chain>", "the contract's chain, by id or name (default: what the node says)")
    .option("--rpc <url>", "a node of that chain, which goes into .env")
    .option("--to <argument>", "the recipient: an argument of the event, or an address")
    .addOption(new Option("--broadcast", "send it to every subscriber").conflicts("to"))
    .option("--title <text>", "the notification's title, in which {name} is an argument of the event")
    .option("--body <text>", "the notification's body, which can use {name} too (default: every argument)")
    .action(init);
}
