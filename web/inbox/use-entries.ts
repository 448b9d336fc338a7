import { useEffect, useMemo, useState } from "preact/hooks";
import type { Box, InboxNotification } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { type Action, type Async, useAction } from "../ui/use-async.ts";
import { type Pages, usePages } from "../ui/use-pages.ts";
import type { LiveInbox } from "./live.ts";

const PAGE_SIZE = 50;

interface Entries {
  list: Async<Pages<InboxNotification>> & { more: Action<[]> };
  entries: InboxNotification[];
  /** Marks one, or with no id everything that the filter covers. */
  marking: Action<[id?: string]>;
}

/** Puts back, each after its old neighbour, those of `kept` that the relayer no longer lists. */
function withKept(listed: InboxNotification[], before: InboxNotification[], kept: Set<string>): InboxNotification[] {
  const merged = [...listed];
  let place = 0;
  for (const entry of before) {
    const found = merged.findIndex(({ id }) => id === entry.id);
    if (found >= 0) place = found + 1;
    else if (kept.has(entry.id)) merged.splice(place++, 0, entry);
  }
  return merged.sort((a, b) => b.sentAt.localeCompare(a.sentAt));
}

/** A live list. One that is read under the unread filter stays until the filter changes, so that it can be finished. */
export function useEntries(filter: { box: Box; channel?: string; unread: boolean }, live: LiveInbox): Entries {
  const { client } = useSession();
  const { box, channel, unread } = filter;
  const inputs = [box, channel, unread];
  const list = usePages(async (cursor) => {
    const { notifications, next } = await client.inbox({ ...filter, cursor, limit: PAGE_SIZE });
    return { items: notifications, next };
  }, inputs);
  const [firstRevision] = useState(live.revision);
  useEffect(() => {
    if (live.revision !== firstRevision) list.reload();
  }, [live.revision]);

  const here = useMemo(
    () => ({
      read: new Set<string>(),
      shown: [] as InboxNotification[],
      lastMark: Promise.resolve() as Promise<unknown>,
    }),
    inputs,
  );
  const items = list.data?.items ?? [];
  here.shown = unread ? withKept(items, here.shown, here.read) : items;

  async function markOne(id: string): Promise<void> {
    here.read.add(id);
    // In turn, so that the last counts to arrive are the latest.
    const marked = here.lastMark.then(() => client.markRead([id]));
    here.lastMark = marked.catch(() => here.read.delete(id));
    live.setUnread(await marked);
  }
  async function markAll(): Promise<void> {
    await here.lastMark;
    live.setUnread(await client.markRead({ all: true, box, channel }));
    here.read.clear();
    list.update(({ items, next }) =>
      unread ? { items: [], next: null } : { items: items.map((item) => ({ ...item, read: true })), next },
    );
    // A reload that is under way may have been answered before the mark.
    list.reload();
  }

  return {
    list,
    entries: here.shown.map((entry) => (here.read.has(entry.id) ? { ...entry, read: true } : entry)),
    marking: useAction((id?: string) => (id ? markOne(id) : markAll())),
  };
}
