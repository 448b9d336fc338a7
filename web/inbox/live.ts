import { useEffect, useState } from "preact/hooks";
import type { Client, UnreadCounts } from "../../sdk/index.ts";
import { useAsync } from "../ui/use-async.ts";

/** A burst of events costs one round of requests in this time. */
const GATHER_MS = 400;

export interface LiveInbox {
  /** Goes up whenever the inbox may have changed. */
  revision: number;
  unread: UnreadCounts;
  setUnread(counts: UnreadCounts): void;
  /** Why the stream ended. It rides out a lost connection by itself, so this is mostly a declined sign-in. */
  error: unknown;
  resume(): void;
}

/**
 * Follows the account's stream. An event only says when to ask again, so that order, expiry, reorgs and moves out of
 * spam stay the relayer's business.
 */
export function useLiveInbox(client: Client): LiveInbox {
  const [revision, setRevision] = useState(0);
  const [error, setError] = useState<unknown>();
  const counts = useAsync(() => client.unread(), [client]);

  useEffect(() => {
    if (error) return;
    const stop = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const changed = (): void => {
      timer ??= setTimeout(() => {
        timer = undefined;
        setRevision((last) => last + 1);
        counts.reload();
      }, GATHER_MS);
    };
    const follow = async (): Promise<void> => {
      for await (const _event of client.stream({ signal: stop.signal })) changed();
    };
    follow().catch(setError);
    // What was read on another device makes no event.
    document.addEventListener("visibilitychange", () => document.hidden || changed(), { signal: stop.signal });
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [client, error]);

  return {
    revision,
    unread: counts.data ?? { inbox: 0, spam: 0 },
    setUnread: (latest) => counts.update(() => latest),
    error,
    resume: () => setError(undefined),
  };
}
