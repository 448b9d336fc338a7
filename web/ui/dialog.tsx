import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "./button.tsx";
import { ErrorNotice } from "./notice.tsx";
import { useAction } from "./use-async.ts";

interface DialogProps {
  title: ComponentChildren;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal that is open for as long as it is rendered. The browser traps the focus, and gives it back afterwards. */
export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const id = useId();
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={element} class="card dialog" aria-labelledby={id} onClose={onClose}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}

interface ConfirmProps extends DialogProps {
  /** The label of the button that goes ahead. */
  confirm: string;
  danger?: boolean;
  /** The dialog closes when this succeeds, and shows the error when it fails. */
  onConfirm(): Promise<unknown>;
}

export function Confirm({ title, confirm, danger, onConfirm, onClose, children }: ConfirmProps): JSX.Element {
  const action = useAction(() => onConfirm().then(onClose));
  return (
    <Dialog title={title} onClose={onClose}>
      <div class="stack tight muted">{children}</div>
      <ErrorNotice error={action.error} />
      <div class="row end">
        <Button onClick={onClose}>Cancel</Button>
        <Button variant={danger ? "danger" : "primary"} busy={action.busy} onClick={() => action.run()}>
          {confirm}
        </Button>
      </div>
    </Dialog>
  );
}
