// Runs Hardhat's command line with no telemetry on any shell, and with no fetched banner for offline work.
process.env.HARDHAT_DISABLE_TELEMETRY = "true";
// CI silences the banner but also shuts the keystore, which these commands need.
const NEED_KEYS = ["deploy", "bridge", "connect", "upgrade", "verify-deployment"];
if (!process.argv.some((word) => NEED_KEYS.includes(word))) process.env.CI ??= "true";

await import(new URL("cli.js", import.meta.resolve("hardhat")).href);
