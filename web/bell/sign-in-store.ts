import type { TokenStorage } from "../../sdk/token-storage.ts";

/** The sign-ins that end with this page. */
const inMemory = new Map<string, string>();

/** Where a browser forbids storage, even naming `localStorage` throws. */
function lasting(): Storage | undefined {
  try {
    return localStorage ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * Keeps sign-ins in `localStorage` while a wallet is connected, and in memory once it has gone. So no later visit finds
 * them, and a wallet that is away only for a moment, as wagmi's is when it changes chain, need not sign again.
 */
export class SignInStore implements TokenStorage {
  #connected = true;
  readonly #used = new Set<string>();

  get connected(): boolean {
    return this.#connected;
  }

  connect(): void {
    this.#connected = true;
  }

  disconnect(): void {
    this.#connected = false;
    for (const key of this.#used) this.getItem(key);
  }

  /** It also moves the item to where it belongs now. */
  getItem(key: string): string | undefined {
    this.#used.add(key);
    const value = lasting()?.getItem(key) ?? inMemory.get(key);
    if (value !== undefined) this.setItem(key, value);
    return value;
  }

  setItem(key: string, value: string): void {
    this.#used.add(key);
    const storage = lasting();
    // A sign-in that waits for a Safe's owners is no token, and may take them a day.
    if (storage && (this.#connected || key.endsWith(":waiting"))) {
      storage.setItem(key, value);
      inMemory.delete(key);
    } else {
      inMemory.set(key, value);
      storage?.removeItem(key);
    }
  }

  removeItem(key: string): void {
    inMemory.delete(key);
    lasting()?.removeItem(key);
  }
}
