import { chain } from "./001-chain.ts";

/** The schema, as lists of statements in the order they run. A released migration never changes: add another. */
export const migrations: Record<string, string[]> = {
  "001-chain": chain,
};
