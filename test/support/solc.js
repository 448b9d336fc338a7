#!/usr/bin/env node
// The two calls that forge makes to a compiler, answered by npm's solc. Forge would otherwise download its own.
import { text } from "node:stream/consumers";
import solc from "solc";

if (process.argv.includes("--version")) console.log(`Version: ${solc.version()}`);
else console.log(solc.compile(await text(process.stdin)));
