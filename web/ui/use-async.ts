import { useEffect, useMemo, useState } from "preact/hooks";

export interface Async<Data> {
  /** Undefined until the first answer for the current inputs. It stays during a reload. */
  data: Data | undefined;
  error: unknown;
  reload(): void;
  /** Changes the data in place, when the outcome of an action is known without asking again. */
  update(change: (data: Data) => Data): void;
}

/** Loads data, and again when `inputs` change. An answer that a later load has overtaken is dropped. */
export function useAsync<Data>(load: () => Promise<Data>, inputs: unknown[]): Async<Data> {
  const key = useMemo(() => ({}), inputs);
  const [attempt, setAttempt] = useState(0);
  const [state, setState] = useState<{ key?: object; data?: Data; error?: unknown }>({});

  useEffect(() => {
    let wanted = true;
    load().then(
      (data) => wanted && setState({ key, data }),
      (error) => wanted && setState((last) => ({ key, data: last.key === key ? last.data : undefined, error })),
    );
    return () => {
      wanted = false;
    };
  }, [key, attempt]);

  const { data, error } = state.key === key ? state : { data: undefined, error: undefined };
  return {
    data,
    error,
    reload() {
      setState((last) => ({ ...last, error: undefined }));
      setAttempt((last) => last + 1);
    },
    update: (change) =>
      setState((last) => (last.key === key && last.data !== undefined ? { key, data: change(last.data) } : last)),
  };
}

export interface Action<Args extends unknown[]> {
  /** Never rejects: a failure goes to `error`. */
  run(...args: Args): Promise<void>;
  busy: boolean;
  error: unknown;
}

/** Something that the user starts. `perform` is called within the click, as browsers require of a prompt. */
export function useAction<Args extends unknown[]>(perform: (...args: Args) => Promise<unknown>): Action<Args> {
  const [{ busy, error }, setState] = useState<{ busy: boolean; error?: unknown }>({ busy: false });
  async function run(...args: Args): Promise<void> {
    setState({ busy: true });
    try {
      await perform(...args);
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error });
    }
  }
  return { run, busy, error };
}
