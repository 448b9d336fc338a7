// Records the hash of each migration that is not yet recorded. A test then fails if its text changes.
import { hash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { migrations } from "../relayer/db/migrations/index.ts";

const PATH = new URL("../relayer/db/migrations/released.json", import.meta.url);

export const recorded: Record<string, string> = JSON.parse(readFileSync(PATH, "utf8"));

export const current: Record<string, string> = Object.fromEntries(
  Object.entries(migrations).map(([name, statements]) => [name, hash("sha256", JSON.stringify(statements))]),
);

if (import.meta.main) writeFileSync(PATH, `${JSON.stringify({ ...current, ...recorded }, null, 2)}\n`);
