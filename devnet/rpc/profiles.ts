/** How a provider, or the node behind it, differs from anvil. */
export interface Provider {
  /** The most calls that it serves in any one second. Each call of a batch counts. */
  callsPerSecond?: number;
  /** The most blocks that one `eth_getLogs` may span. */
  rangeLimit?: number;
  roundTripMs?: number;
  /** Added to every block time that it reports. Contracts still see the true time. */
  clockShiftSeconds?: number;
  /** How long a block's receipts are there before the block is. */
  earlyReceiptMs?: number;
  /** How many of the newest blocks have their logs and receipts. Older ones give `[]` and null, and no error. */
  receiptsKept?: number;
  /** How many of the newest blocks have their state. Older ones give "missing trie node". */
  statesKept?: number;
  /** How many of the newest blocks it has. Older ones give null. */
  blocksKept?: number;
  /** `false` takes `eth_maxPriorityFeePerGas` away. */
  priorityFee?: boolean;
}

export const PROFILES = {
  throttled: { callsPerSecond: 15 },
  narrow: { rangeLimit: 10 },
  distant: { roundTripMs: 150 },
  "slow-clock": { clockShiftSeconds: -12 },
  "fast-clock": { clockShiftSeconds: 12 },
  "early-receipts": { earlyReceiptMs: 2000 },
  pruned: { receiptsKept: 64 },
  "full-node": { statesKept: 128 },
} satisfies Record<string, Provider>;

export type ProfileName = keyof typeof PROFILES;

export const isProfileName = (name: string): name is ProfileName => Object.hasOwn(PROFILES, name);

/** A provider with all the named traits. */
export function providerOf(...names: ProfileName[]): Provider {
  const setBy = new Map<string, ProfileName>();
  for (const name of new Set(names)) {
    if (!isProfileName(name)) {
      throw new Error(`There is no RPC profile "${name}". Choose from ${Object.keys(PROFILES).join(", ")}.`);
    }
    for (const trait of Object.keys(PROFILES[name])) {
      const rival = setBy.get(trait);
      if (rival) throw new Error(`The RPC profiles ${rival} and ${name} contradict each other. Give a chain only one.`);
      setBy.set(trait, name);
    }
  }
  return Object.assign({}, ...names.map((name) => PROFILES[name]));
}
