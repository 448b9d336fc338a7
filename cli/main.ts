import { reportFailure } from "./failure.ts";
import { warnOfEmptyVariables } from "./output.ts";
import { createProgram } from "./program.ts";
import { refuseGarbled } from "./slips.ts";
import { saveMemory } from "./v8.ts";

saveMemory();

// A reader such as `head` closes the pipe once it has enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

/** A config that the command has loaded may have opened a connection, which would keep the process alive. */
async function exit(): Promise<never> {
  warnOfEmptyVariables();
  // Exiting before a pipe has drained would cut a long report short.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
  process.exit();
}

try {
  refuseGarbled(process.argv.slice(2));
  await createProgram().hook("postAction", exit).parseAsync();
} catch (error) {
  process.exitCode = await reportFailure(error, process.argv.includes("--json"));
  await exit();
}
