import { useMemo } from "preact/hooks";
import { type Action, type Async, useAction, useAsync } from "./use-async.ts";

export interface Pages<Item> {
  items: Item[];
  next: string | null;
}

/** A list that grows by cursor. `reload` fetches as many pages as are shown, so the reader keeps their place. */
export function usePages<Item>(
  load: (cursor?: string) => Promise<Pages<Item>>,
  inputs: unknown[],
): Async<Pages<Item>> & { more: Action<[]> } {
  const shown = useMemo(() => ({ pages: 1 }), inputs);
  const joined = (list: Pages<Item>, page: Pages<Item>): Pages<Item> => ({
    ...page,
    items: [...list.items, ...page.items],
  });

  const list = useAsync(async () => {
    let loaded = await load();
    for (let count = 1; count < shown.pages && loaded.next; count++) loaded = joined(loaded, await load(loaded.next));
    return loaded;
  }, inputs);

  const more = useAction(async () => {
    const cursor = list.data?.next;
    if (!cursor) return;
    const page = await load(cursor);
    shown.pages++;
    // A reload in the meantime has moved the end of the list, and this page would leave a gap or repeat an item.
    list.update((latest) => (latest.next === cursor ? joined(latest, page) : latest));
  });
  return { ...list, more };
}
