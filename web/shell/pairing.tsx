import type { JSX } from "preact";
import type { RelayerInfo } from "../../sdk/index.ts";
import { needsHomeScreen } from "../../sdk/push.ts";
import { pair } from "../session/connection.ts";
import { Card } from "../ui/card.tsx";
import { Field } from "../ui/field.tsx";
import { Notice } from "../ui/notice.tsx";
import { SubmitForm } from "../ui/submit-form.tsx";
import { Brand } from "./brand.tsx";

interface CodeFormProps {
  code?: string;
  submit: string;
  onCode(code: string): Promise<unknown>;
  onCancel(): void;
}

/** A code in the address is filled in and not spent, so that a link alone cannot sign anybody in. */
export function CodeForm({ code, submit, onCode, onCancel }: CodeFormProps): JSX.Element {
  return (
    <>
      {needsHomeScreen() && (
        <Notice title="Add this to your Home Screen first">
          On iPhone and iPad, only an installed app gets push. Tap Share, then Add to Home Screen. Open it from there,
          and enter the code in that app.
        </Notice>
      )}
      <SubmitForm submit={submit} onSubmit={(field) => onCode(field("code"))} onCancel={onCancel}>
        <Field label="Pairing code" hint="In the browser that has your wallet, open Devices and choose Pair a phone.">
          {(control) => (
            <input
              {...control}
              name="code"
              class="code"
              defaultValue={code}
              placeholder="XXXX-XXXX-XXXX"
              autocapitalize="characters"
              autocomplete="off"
              spellcheck={false}
              required
            />
          )}
        </Field>
      </SubmitForm>
    </>
  );
}

export function Pairing({ relayer, code }: { relayer: RelayerInfo; code: string | undefined }): JSX.Element {
  async function signIn(typed: string): Promise<void> {
    await pair(typed, relayer);
    location.replace("#/devices");
  }
  return (
    <main class="outside">
      <div class="pairing stack">
        <Brand />
        <h1>Sign in with a code</h1>
        <Card>
          <CodeForm code={code} submit="Sign in" onCode={signIn} onCancel={() => location.replace("#/")} />
        </Card>
      </div>
    </main>
  );
}
