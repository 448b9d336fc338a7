import type { ComponentProps, JSX } from "preact";

interface FileButtonProps extends Pick<ComponentProps<"input">, "id" | "accept" | "aria-describedby" | "aria-invalid"> {
  onChoose(file: File): void;
  children: string;
}

export function FileButton({ onChoose, children, ...control }: FileButtonProps): JSX.Element {
  function choose({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const [file] = input.files ?? [];
    // Otherwise choosing the same file again would be no change.
    input.value = "";
    if (file) onChoose(file);
  }
  return (
    <label class="button upload">
      {children}
      <input {...control} class="visually-hidden" type="file" onChange={choose} />
    </label>
  );
}
