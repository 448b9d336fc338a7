import type { Session } from "./session.ts";

/** Signs one other browser in as a reader, which can read and subscribe but cannot run a channel. */
export interface Pairing {
  /** To type, such as `7K2M-9QXD-4HTB`. */
  code: string;
  /** The relayer's web app with the code filled in. Show it as a QR code. */
  url: string;
  /** ISO 8601. */
  expiresAt: string;
}

export interface SignInInfo {
  id: string;
  /** The browser and system that made it, such as `Safari on iOS`. */
  label?: string;
  /** It is the one that is asking. */
  current: boolean;
  /** It came from a pairing code, and not from a signature. */
  paired: boolean;
  /** It can read and subscribe, and cannot run a channel. */
  reader: boolean;
  /** The host that it was made for, such as `app.example.com`. */
  site?: string;
  /** The chain on which a contract wallet vouched for it. */
  chainId?: number;
  /** ISO 8601, as is `expiresAt`. */
  createdAt?: string;
  expiresAt: string;
}

export interface SignInCalls {
  /**
   * Makes a code for a browser that has no wallet, such as a phone's.
   *
   * @example
   * const { code } = await laptop.createPairing();
   * await phone.pair(code);
   */
  createPairing(): Promise<Pairing>;
  /** Signs in as a reader, in place of any signer. Keep `token`, and pass it to `createClient` on the next visit. */
  pair(code: string): Promise<void>;
  signIns(): Promise<SignInInfo[]>;
  /** Ends a sign-in, and with it the pushes to the devices that it registered. */
  endSignIn(id: string): Promise<void>;
}

export function signInCalls(session: Session): SignInCalls {
  return {
    createPairing: () => session.call("POST", "/v1/pairings"),
    pair: (code) => session.pair(code),
    signIns: async () => (await session.call<{ signIns: SignInInfo[] }>("GET", "/v1/sign-ins")).signIns,
    endSignIn: (id) => session.call("DELETE", `/v1/sign-ins/${encodeURIComponent(id)}`),
  };
}
