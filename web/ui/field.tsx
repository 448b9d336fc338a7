import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";

interface FieldProps {
  label: string;
  hint?: ComponentChildren;
  error?: string;
  /** Spread the argument on the input, select or textarea. */
  children(control: { id: string; "aria-describedby"?: string; "aria-invalid"?: true }): ComponentChildren;
}

/** @example <Field label="Name">{(control) => <input {...control} name="name" />}</Field> */
export function Field({ label, hint, error, children }: FieldProps): JSX.Element {
  const id = useId();
  const note = error || hint;
  return (
    <div class="field">
      <label class="field-label" for={id}>
        {label}
      </label>
      {children({ id, "aria-describedby": note ? `${id}-note` : undefined, "aria-invalid": error ? true : undefined })}
      {note && (
        <p id={`${id}-note`} class={error ? "small field-error" : "small muted"}>
          {note}
        </p>
      )}
    </div>
  );
}

export function Toggle(props: { label: string; checked: boolean; onChange(checked: boolean): void }): JSX.Element {
  const { label, checked, onChange } = props;
  return (
    <label class="toggle">
      <bdi>{label}</bdi>
      <input
        type="checkbox"
        role="switch"
        checked={checked}
        aria-checked={checked}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
    </label>
  );
}
