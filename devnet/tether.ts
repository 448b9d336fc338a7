// Runs a program for as long as this process's standard input stays open. The operating system closes that pipe
// however the parent ends, SIGKILL included, so the program is never left behind.
import { spawn } from "node:child_process";

const [signal, command = "", ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: ["ignore", "inherit", "inherit"] });
const end = () => child.kill(signal as NodeJS.Signals);

child.on("error", (error) => {
  console.error(error.message);
  process.exit(1);
});
child.on("exit", (code) => process.exit(code ?? 1));
process.stdin.on("close", end).resume();
process.on("SIGINT", end).on("SIGTERM", end);
