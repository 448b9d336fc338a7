// npm runs this before it packs Belfry, also for an install from a git URL, and after `npm install` in a checkout.
import { execSync } from "node:child_process";

// The setup's own `npm install` would otherwise come back here.
if (!process.env.BELFRY_INSTALLING) execSync("npm run --silent setup", { stdio: ["ignore", 2, 2] });
