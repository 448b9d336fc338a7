import { Send } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { toHex } from "viem";
import type { Channel } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/dialog.tsx";
import { Form, Input, Select, TextArea } from "../../ui/form.tsx";
import { counted } from "../../ui/format.ts";
import { ErrorNotice } from "../../ui/notice.tsx";
import { useAction } from "../../ui/use-async.ts";
import { figure, moment } from "../parts/format.ts";
import { accountsOf, type Draft, EMPTY_DRAFT, notificationOf, problemsOf, takesValue, URGENCIES } from "./draft.ts";
import { FileField } from "./file-field.tsx";
import { Preview } from "./preview.tsx";

interface ComposeProps {
  channel: Channel;
  /** Kept by the caller, so that a look at another tab does not lose it. */
  draft: Draft;
  setDraft(draft: Draft | ((last: Draft) => Draft)): void;
  onSent(): void;
}

export function Compose({ channel, draft, setDraft, onSent }: ComposeProps): JSX.Element {
  const { client } = useSession();
  const [refusals, setRefusals] = useState(0);
  const [confirming, setConfirming] = useState(false);
  const problems = useMemo(() => (refusals > 0 ? problemsOf(draft) : {}), [draft, refusals]);

  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => element.current?.querySelector<HTMLElement>("[aria-invalid]")?.focus(), [refusals]);

  // One key for each state of the draft: a double click, or a retry after a lost answer, notifies nobody twice.
  const idempotencyKey = useMemo(() => toHex(crypto.getRandomValues(new Uint8Array(16))), [draft]);
  async function send(): Promise<void> {
    await client.send(channel.address, { ...notificationOf(draft, channel.settings), idempotencyKey });
    setDraft(EMPTY_DRAFT);
    onSent();
  }
  const sending = useAction(send);

  function submit(): void {
    if (Object.values(problemsOf(draft)).some(Boolean)) setRefusals(refusals + 1);
    else if (draft.audience === "everyone") setConfirming(true);
    else void sending.run();
  }

  const bind = <Name extends keyof Draft>(name: Name) => ({
    name,
    value: draft[name],
    onChange: (value: Draft[Name]) => setDraft({ ...draft, [name]: value }),
  });
  const audience = (value: Draft["audience"], label: string): JSX.Element => (
    <label class="choice">
      <input
        type="radio"
        name="audience"
        value={value}
        checked={draft.audience === value}
        onChange={() => setDraft({ ...draft, audience: value })}
      />
      {label}
    </label>
  );
  const categories = channel.settings.map(({ description }, index) => [index + 1, description] as const);
  const category = channel.settings[draft.category - 1];
  const named = useMemo(() => accountsOf(draft).length, [draft.to, draft.file]);
  const to =
    draft.audience === "everyone"
      ? `all subscribers (${figure(channel.subscribers)})`
      : named > 0 && counted(named, "account");

  return (
    <div ref={element}>
      <Form onSubmit={submit}>
        <div class="compose">
          <Card title="Message">
            <Input label="Title" required {...bind("title")} />
            <TextArea label="Body" hint="Plain text." {...bind("body")} />
            <div class="columns">
              <Input label="Link" type="url" placeholder="https://" error={problems.link} {...bind("link")} />
              <Input label="Image URL" type="url" placeholder="https://" error={problems.image} {...bind("image")} />
            </div>
          </Card>
          <Preview channel={channel} draft={draft} />
          <Card title="Recipients">
            <fieldset class="columns" aria-label="Send to">
              {audience("accounts", "Specific accounts")}
              {audience("everyone", "All subscribers")}
            </fieldset>
            {draft.audience === "accounts" && (
              <>
                <TextArea
                  label="Addresses"
                  placeholder="0x…"
                  spellcheck={false}
                  error={problems.to}
                  hint="One per line, or separated by commas. Accounts that have not subscribed get no push, and see it in spam."
                  {...bind("to")}
                />
                <FileField
                  file={draft.file}
                  error={problems.file}
                  onChange={(file) => setDraft((last) => ({ ...last, file }))}
                />
              </>
            )}
          </Card>
          <Card title="Options">
            <Input
              label="Send at"
              type="datetime-local"
              hint="In your time zone. Leave it empty to send now."
              error={problems.sendAt}
              {...bind("sendAt")}
            />
            <div class="columns">
              <Select
                label="Urgency"
                hint="A phone that is saving power may delay anything below High."
                options={Object.entries(URGENCIES) as [Draft["urgency"], string][]}
                {...bind("urgency")}
              />

              {categories.length > 0 && (
                <Select
                  label="Category"
                  hint="Subscribers who turned it off are left out."
                  options={[[0, "None"], ...categories]}
                  {...bind("category")}
                />
              )}
              {takesValue(draft, channel.settings) && (
                <Input
                  label="Value"
                  type="number"
                  hint="Compared with each subscriber's minimum or range."
                  {...bind("value")}
                />
              )}
            </div>
          </Card>
        </div>
        <div class="send-bar stack tight">
          <ErrorNotice error={sending.error} />
          <div class="row">
            <p class="grow small muted">
              {to ? `To ${to}, ${draft.sendAt ? `on ${moment(draft.sendAt)}` : "now"}` : "No recipients yet"}
            </p>
            <Button type="submit" variant="primary" icon={Send} busy={sending.busy}>
              {draft.sendAt ? "Schedule" : "Send"}
            </Button>
          </div>
        </div>
      </Form>
      {confirming && (
        <Confirm
          title="Notify all subscribers?"
          confirm={draft.sendAt ? "Schedule broadcast" : "Send broadcast"}
          onConfirm={send}
          onClose={() => setConfirming(false)}
        >
          <p>
            The channel has {counted(channel.subscribers, "subscriber")}.{" "}
            {category && (
              <>
                Those who have <bdi>{category.description}</bdi> off are left out.{" "}
              </>
            )}
            {draft.sendAt ? `You can cancel it until ${moment(draft.sendAt)}.` : "A notification cannot be taken back."}
          </p>
        </Confirm>
      )}
    </div>
  );
}
