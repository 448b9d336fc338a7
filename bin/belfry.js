#!/usr/bin/env node
// Plain JavaScript with no import of ours, so that a Node which is too old for Belfry can still say so.
import { execSync, spawn } from "node:child_process";
import { constants } from "node:os";

const NEEDED = 24;

function runUnderNewerNode() {
  console.error(
    `Belfry needs Node ${NEEDED} and this is ${process.version}, so it runs under Node ${NEEDED} from npm.`,
  );
  // npx is only asked where that Node is. As a go-between it would not pass signals on.
  const ask = `npx --yes --loglevel=error --package=node@${NEEDED} -- node -p "process.version + process.execPath"`;
  let node;
  try {
    const answer = execSync(ask, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
    node = new RegExp(`^v${NEEDED}\\.\\d+\\.\\d+(.+)$`, "m").exec(answer)?.[1];
  } catch {
    // npm has printed why.
  }
  if (!node) {
    console.error(`error: npm could not supply Node ${NEEDED}. Install it, and run the command again.`);
    process.exit(1);
  }

  const child = spawn(node, process.argv.slice(1), { stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}

if (Number.parseInt(process.versions.node, 10) >= NEEDED) await import("../dist/lib/cli/main.js");
else runUnderNewerNode();
