// Runs Hardhat's command line with no telemetry and no fetched banner, on any shell.
process.env.HARDHAT_DISABLE_TELEMETRY = "true";
process.env.CI ??= "true";

await import(new URL("cli.js", import.meta.resolve("hardhat")).href);
