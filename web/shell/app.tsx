import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RelayerInfo } from "../../sdk/index.ts";
import { Channels } from "../channels/index.tsx";
import { Invitation } from "../channels/invitation.tsx";
import { anonymous, attempt, reconnect, session } from "../session/connection.ts";
import { SessionContext } from "../session/session.ts";
import { Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { Landing } from "./landing.tsx";
import { Pairing } from "./pairing.tsx";
import { route } from "./route.ts";
import { Shell } from "./shell.tsx";
import { Visitor } from "./visitor.tsx";

function View({ relayer }: { relayer: RelayerInfo }): JSX.Element {
  const [view, section] = route.value;
  if (view === "pair") return <Pairing key={section} relayer={relayer} code={section} />;
  // It stays in one place, signed in or not, so that signing in does not interrupt it.
  if (section && section !== "subscribed" && (view === "channels" || view === "spam")) {
    return (
      <Visitor signsIn>
        <Invitation key={section} address={section} relayer={relayer} fromSpam={view === "spam"} />
      </Visitor>
    );
  }
  if (session.value) return <Shell key={session.value.address} />;
  if (view !== "channels" || section) return <Landing relayer={relayer} />;
  return (
    <Visitor>
      <Channels />
    </Visitor>
  );
}

function Site({ relayer }: { relayer: RelayerInfo }): JSX.Element {
  const [resumed] = useState(attempt.value);
  return (
    <SessionContext.Provider value={session.value}>
      <div class={resumed.wallet && attempt.value === resumed ? "resuming" : undefined}>
        <View relayer={relayer} />
      </div>
    </SessionContext.Provider>
  );
}

export function App(): JSX.Element {
  const relayer = useAsync(async () => {
    const info = await anonymous.config();
    reconnect(info);
    return info;
  }, []);

  if (relayer.data) return <Site relayer={relayer.data} />;
  return (
    <main class="outside">
      <Loaded from={relayer}>{() => null}</Loaded>
    </main>
  );
}
