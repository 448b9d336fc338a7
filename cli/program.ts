import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packageFile } from "../relayer/support/package-file.ts";
import { channelCommand } from "./commands/channel/index.ts";
import { deliverCommand } from "./commands/deliver.ts";
import { bridgeCommand, connectCommand, deployCommand, upgradeCommand } from "./commands/deploy.ts";
import { devCommand } from "./commands/dev.ts";
import { doctorCommand } from "./commands/doctor.ts";
import { inboxCommand } from "./commands/inbox.ts";
import { initCommand } from "./commands/init.ts";
import { moveDataCommand } from "./commands/move-data.ts";
import { rebuildCommand } from "./commands/rebuild.ts";
import { relayCommand } from "./commands/relay.ts";
import { retryCommand } from "./commands/retry.ts";
import { cancelCommand, sendCommand } from "./commands/send.ts";
import { statusCommand } from "./commands/status.ts";
import { subscribeCommand, unsubscribeCommand } from "./commands/subscribe.ts";
import { transferCommand } from "./commands/transfer.ts";
import { triggerCommand } from "./commands/trigger.ts";
import { addHelp } from "./help/text.ts";
import { refuseSlips } from "./slips.ts";

function configure(command: Command): void {
  refuseSlips(command);
  addHelp(command);
  command.exitOverride().configureHelp({ showGlobalOptions: true }).commands.forEach(configure);
}

/** Each command imports what it runs inside its action, so that no command waits for another's dependencies to load. */
export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
  const program = new Command("belfry")
    .description("Cross-chain notifications for EVM chains")
    .version(version)
    .option("--json", "print the result, or the error, as JSON")
    .commandsGroup("Running a relayer:")
    .addCommand(devCommand())
    .addCommand(initCommand())
    .addCommand(doctorCommand())
    .addCommand(relayCommand())
    .addCommand(moveDataCommand())
    .addCommand(triggerCommand())
    .addCommand(rebuildCommand())
    .commandsGroup("Sending:")
    .addCommand(channelCommand())
    .addCommand(sendCommand())
    .addCommand(cancelCommand())
    .addCommand(retryCommand())
    .addCommand(statusCommand())
    .addCommand(deliverCommand())
    .addCommand(transferCommand())
    .commandsGroup("Receiving:")
    .addCommand(subscribeCommand())
    .addCommand(unsubscribeCommand())
    .addCommand(inboxCommand())
    .commandsGroup("Deploying the contracts:")
    .addCommand(deployCommand())
    .addCommand(upgradeCommand())
    .addCommand(bridgeCommand())
    .addCommand(connectCommand())
    .helpCommand(false)
    .hook("preAction", (root, command) => void command.setOptionValue("json", root.opts().json));
  configure(program);
  return program;
}
