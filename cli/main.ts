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
import { reportFailure } from "./failure.ts";
import { refuseGarbled, refuseSlips } from "./slips.ts";
import { saveMemory } from "./v8.ts";

saveMemory();

const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));

// Each command imports what it runs inside its action, so that no command waits for another's dependencies to load.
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

function configure(command: Command): void {
  refuseSlips(command);
  command.exitOverride().configureHelp({ showGlobalOptions: true }).commands.forEach(configure);
}
configure(program);

// A reader such as `head` closes the pipe once it has enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

/** A config that the command has loaded may have opened a connection, which would keep the process alive. */
async function exit(): Promise<never> {
  // Exiting before a pipe has drained would cut a long report short.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
  process.exit();
}

try {
  refuseGarbled(process.argv.slice(2));
  await program.hook("postAction", exit).parseAsync();
} catch (error) {
  process.exitCode = await reportFailure(error, process.argv.includes("--json"));
  await exit();
}
