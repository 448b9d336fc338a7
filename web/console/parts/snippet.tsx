import { Check, Copy } from "lucide-preact";
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Button } from "../../ui/button.tsx";

/** Text to copy. */
export function Snippet({ label, text }: { label: string; text: string }): JSX.Element {
  const code = useRef<HTMLElement>(null);
  const [state, setState] = useState<"Copy" | "Copied" | "Selected">("Copy");
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setState("Copied");
    } catch {
      // A page on plain HTTP has no clipboard, so the text is left ready for the keyboard's own copy.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setState("Selected");
    }
  }
  return (
    <fieldset class="field" aria-label={label}>
      <div class="row between">
        <span class="field-label">{label}</span>
        <Button small icon={state === "Copied" ? Check : Copy} aria-live="polite" onClick={copy}>
          {state}
        </Button>
      </div>
      <code ref={code} class="snippet">
        {text}
      </code>
    </fieldset>
  );
}
