/** Small, since a range doubles within a few cheap calls, while one too large costs a time-out. */
const FIRST_BLOCKS = 25;
const MOST_BLOCKS = 100_000;
const WANTED_LOGS = 5_000;
const SUCCESSES_BEFORE_GROWING = 4;

/** How many blocks to ask `eth_getLogs` for. It finds a provider's limit by trial, as no two word it alike. */
export class RangeSize {
  #blocks = FIRST_BLOCKS;
  #hold = 0;

  get blocks(): number {
    return this.#blocks;
  }

  refused(asked: number): void {
    this.#blocks = Math.ceil(asked / 2);
    this.#hold = SUCCESSES_BEFORE_GROWING;
  }

  served(asked: number, logs: number): void {
    if (logs > WANTED_LOGS) this.#blocks = Math.ceil((asked * WANTED_LOGS) / logs);
    else if (this.#hold > 0) this.#hold--;
    else if (logs <= WANTED_LOGS / 2) this.#blocks = Math.min(Math.max(this.#blocks, asked * 2), MOST_BLOCKS);
  }
}
