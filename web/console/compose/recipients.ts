import { type Account, parseAccount } from "../../../sdk/address.ts";
import { FormatError } from "../../../sdk/index.ts";

export interface Recipients {
  accounts: Account[];
  /** Why each of the other entries is no address. */
  problems: string[];
}

/** Reads addresses as people paste them: a column, a line with commas, or a JSON list. */
export function readRecipients(text: string): Recipients {
  const accounts = new Set<Account>();
  const problems: string[] = [];
  for (const entry of new Set(text.match(/[^\s,;"'[\]]+/g))) {
    try {
      accounts.add(parseAccount(entry));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      problems.push(error.message);
    }
  }
  return { accounts: [...accounts], problems };
}
