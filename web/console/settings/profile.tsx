import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { payingChains } from "../../../sdk/chains.ts";
import type { Channel, ChannelProfile } from "../../../sdk/index.ts";
import { activeChainId, useSession } from "../../session/session.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Field } from "../../ui/field.tsx";
import { Form, Input, Select, TextArea } from "../../ui/form.tsx";
import { messageOf } from "../../ui/format.ts";
import { ErrorNotice } from "../../ui/notice.tsx";
import { useAction } from "../../ui/use-async.ts";
import { Cost, PayButton, usePayment } from "../changes/payment.tsx";
import { FileButton } from "../parts/file-button.tsx";
import { scaleIcon } from "./scale-icon.ts";

type Draft = Required<Pick<ChannelProfile, "name" | "info" | "url" | "icon">>;

function draftOf({ name = "", info = "", url = "", icon = "" }: Partial<Draft>): Draft {
  return { name, info, url, icon };
}

function ProfileFields({
  draft,
  setDraft,
}: {
  draft: Draft;
  setDraft(change: (draft: Draft) => Draft): void;
}): JSX.Element {
  const { address } = useSession();
  const set = (field: keyof Draft) => (value: string) => setDraft((last) => ({ ...last, [field]: value }));
  const choosing = useAction(async (file: File) => set("icon")(await scaleIcon(file)));
  return (
    <>
      <Input label="Name" name="name" required maxLength={250} value={draft.name} onChange={set("name")} />
      <TextArea
        label="Description"
        name="info"
        hint="What will subscribers hear about, and how often?"
        maxLength={8000}
        value={draft.info}
        onChange={set("info")}
      />
      <Input label="Website" name="url" type="url" placeholder="https://" value={draft.url} onChange={set("url")} />
      <Field
        label="Icon"
        hint="It is cut to a square and scaled down in your browser."
        error={choosing.error ? messageOf(choosing.error) : undefined}
      >
        {(control) => (
          <div class="row">
            <Avatar large channel={{ address, ...draft }} />
            <FileButton
              {...control}
              accept="image/png,image/jpeg,image/webp,image/gif,image/avif"
              onChoose={choosing.run}
            >
              Upload
            </FileButton>
            {draft.icon && (
              <Button variant="quiet" onClick={() => set("icon")("")}>
                Remove
              </Button>
            )}
          </div>
        )}
      </Field>
    </>
  );
}

/** `configured` is the account's channel in the relayer's config, if it has one. */
export function CreateChannel({ configured }: { configured?: Channel }): JSX.Element {
  const session = useSession();
  const [draft, setDraft] = useState(draftOf(configured ?? {}));
  const payment = usePayment("create", (options) => session.client.createChannel(draft, options));
  const switching = useAction(session.switchChain);
  const chains = payingChains(session.relayer.chains);
  return (
    <Form onSubmit={payment.pay}>
      <Card
        title="What it costs"
        description="Most of it is a deposit, which comes back if you deactivate the channel."
      >
        <Select
          label="Chain to pay on"
          name="from"
          hint="The channel can send on every chain, whichever you pay on."
          value={activeChainId(session, chains)}
          options={chains.map(({ chainId, name }) => [chainId, name] as const)}
          onChange={switching.run}
        />
        <ErrorNotice error={switching.error} />
        <Cost payment={payment} />
      </Card>
      <Card title="Profile" description="It is public. Changing it later costs PUSH.">
        <ProfileFields draft={draft} setDraft={setDraft} />
        <PayButton payment={payment}>Create channel</PayButton>
      </Card>
    </Form>
  );
}

export function EditProfile({ channel }: { channel: Channel }): JSX.Element {
  const { client } = useSession();
  const saved = draftOf(channel);
  const [draft, setDraft] = useState(saved);
  const payment = usePayment("update", (options) => client.updateChannel({ ...draft, tags: channel.tags }, options));
  return (
    <Card title="Profile" description="Each change costs more than the last, so make them all at once.">
      <Form onSubmit={payment.pay}>
        <ProfileFields draft={draft} setDraft={setDraft} />
        <Cost payment={payment} />
        <PayButton payment={payment} disabled={JSON.stringify(draft) === JSON.stringify(saved)}>
          Save profile
        </PayButton>
      </Form>
    </Card>
  );
}
