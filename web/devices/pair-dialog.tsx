import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { SignInInfo } from "../../sdk/index.ts";
import { useSession } from "../session/session.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { QrCode } from "../ui/qr-code.tsx";
import { Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { useLive } from "../ui/use-live.ts";

export function PairDialog({ onClose }: { onClose(): void }): JSX.Element {
  const { client } = useSession();
  const known = useRef<SignInInfo[]>(undefined);
  const pairing = useAsync(async () => {
    known.current ??= await client.signIns();
    return client.createPairing();
  }, []);
  const signIns = useLive(
    () => client.signIns(),
    [],
    () => true,
  );
  const newcomer = signIns.data?.find(({ id, paired }) => paired && known.current?.every((each) => each.id !== id));

  return (
    <Dialog title="Pair a phone" onClose={onClose}>
      {newcomer ? (
        <Notice tone="success" title={`${newcomer.label ?? "A browser"} is signed in`}>
          Turn on push there, and it gets your notifications.
        </Notice>
      ) : (
        <Loaded from={pairing}>
          {({ code, url, expiresAt }) => (
            <>
              <p class="muted">
                Scan this with your phone's camera. Or open {new URL(url).host} there, choose Sign in with a code, and
                type it. On iPhone and iPad, add that page to the Home Screen first.
              </p>
              <div class="scan stack tight">
                <QrCode text={url} label="QR code that signs a phone in" />
                <strong class="code whole-hash">{code}</strong>
              </div>
              <Notice tone="warning">
                Whoever has this code can read your inbox, so give it to nobody. It works once, until{" "}
                {new Date(expiresAt).toLocaleTimeString(undefined, { timeStyle: "short" })}.
              </Notice>
            </>
          )}
        </Loaded>
      )}
      <div class="row end">
        {!newcomer && <Button onClick={pairing.reload}>New code</Button>}
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
