import type { JSX } from "preact";
import { Button } from "./button.tsx";
import { ErrorNotice } from "./notice.tsx";
import type { Action } from "./use-async.ts";

export function LoadMore({ more }: { more: Action<[]> }): JSX.Element {
  return (
    <>
      <ErrorNotice error={more.error} />
      <Button busy={more.busy} onClick={() => more.run()}>
        Load more
      </Button>
    </>
  );
}
