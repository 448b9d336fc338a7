import { Search } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Address, getAddress } from "viem";
import { parseAccount } from "../../../sdk/address.ts";
import { Button } from "../../ui/button.tsx";
import { Field } from "../../ui/field.tsx";
import { Form } from "../../ui/form.tsx";
import { messageOf } from "../../ui/format.ts";

interface AccountSearchProps {
  label: string;
  initial?: string;
  /** With no account if the field was empty. */
  onSearch(account: Address | undefined): void;
}

export function AccountSearch({ label, initial = "", onSearch }: AccountSearchProps): JSX.Element {
  const [typed, setTyped] = useState(initial);
  const [error, setError] = useState<string>();
  function search(): void {
    try {
      onSearch(typed.trim() ? getAddress(parseAccount(typed)) : undefined);
      setError(undefined);
    } catch (thrown) {
      setError(messageOf(thrown));
    }
  }
  return (
    <Form onSubmit={search}>
      <Field label={label} error={error}>
        {(control) => (
          <div class="account-search">
            <input
              {...control}
              name="account"
              placeholder="Address, 0x…"
              autocomplete="off"
              spellcheck={false}
              value={typed}
              onInput={(event) => setTyped(event.currentTarget.value)}
            />
            <Button type="submit" icon={Search}>
              Search
            </Button>
          </div>
        )}
      </Field>
    </Form>
  );
}
