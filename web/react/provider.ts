import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useLayoutEffect,
  useMemo,
  useSyncExternalStore,
} from "react";
import type { InboxNotification } from "../../sdk/api-types.ts";
import type { Signer } from "../../sdk/signer.ts";
import type { Bell } from "../bell/bell.ts";
import { sameAccount } from "../bell/wallets.ts";
import { LOADING, type Snapshot, Store } from "./store.ts";

export interface BelfryProviderProps {
  /** The relayer. */
  url: string;
  /** The channel's address, bare or in a CAIP form. */
  channel: string;
  /** wagmi's wallet client, or any other signer of the SDK. Nothing while no wallet is connected. */
  signer: Signer | null | undefined;
  /** Where the site serves Belfry's service worker: `/sw.js` by default. False offers no push. */
  serviceWorker?: string | false;
  /** Also puts subscriptions on chain where the relayer's sponsor pays, which takes a second signature. */
  gasless?: boolean;
  /** Called for each notification that arrives while the page is open. */
  onNotification?(notification: InboxNotification): void;
  children?: ReactNode;
}

const Provided = createContext<{ store: Store; signer: Signer | null } | undefined>(undefined);

/** It runs before the browser paints. React 18 warns of `useLayoutEffect` on a server. */
export const useBeforePaint = globalThis.document ? useLayoutEffect : useEffect;

/**
 * Keeps one account's notifications from one channel, over one connection, for the hooks and the bell inside it.
 *
 * @example
 * const { data: walletClient } = useWalletClient();
 * return <BelfryProvider url={relayer} channel={channel} signer={walletClient}><BelfryBell /></BelfryProvider>;
 */
export function BelfryProvider(props: BelfryProviderProps): ReactElement {
  const { url, channel, serviceWorker = "/sw.js", gasless = false, onNotification, children } = props;
  const signer = props.signer ?? null;
  if (!/^https?:\/\/./i.test(url)) throw new Error(`BelfryProvider's url must be an http(s) URL, not "${url}".`);
  if (!channel) throw new Error("BelfryProvider's channel must be the address of a channel.");
  const { store, options } = useMemo(
    () => ({
      store: new Store(),
      options: { relayer: url, channel, serviceWorker: serviceWorker === false ? null : serviceWorker, gasless },
    }),
    [url, channel, serviceWorker, gasless],
  );

  useBeforePaint(() => {
    store.bell.signer = signer;
  }, [store, signer]);
  useBeforePaint(() => {
    const running = new AbortController();
    store.bell.run(options, running.signal);
    return () => running.abort();
  }, [store, options]);
  useEffect(() => store.bell.listen((arrived) => arrived && onNotification?.(arrived)), [store, onNotification]);

  const value = useMemo(() => ({ store, signer }), [store, signer]);
  return createElement(Provided.Provider, { value }, children);
}

/** The provider's bell, and what it has now. `user` is named in the error if there is no provider. */
export function useBell(user: string): [Bell, Snapshot] {
  const provided = useContext(Provided);
  if (!provided) throw new Error(`${user} must be inside a <BelfryProvider>.`);
  const { store, signer } = provided;
  const snapshot = useSyncExternalStore(store.subscribe, store.snapshot, () => LOADING);
  // The render that brings a new signer comes before the bell hears of it, and must not get the last account's inbox.
  const isCurrent = snapshot.signer === signer || sameAccount(snapshot.signer, signer);
  return [store.bell, isCurrent ? snapshot : LOADING];
}
