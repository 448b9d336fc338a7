import type { JSX } from "preact";
import { Loaded } from "../ui/states.tsx";
import { useAsync } from "../ui/use-async.ts";
import { Account } from "./account.tsx";
import { Brand } from "./brand.tsx";
import { route } from "./route.ts";

function LazyConsole(): JSX.Element {
  const module = useAsync(() => import("../console/index.tsx"), []);
  return <Loaded from={module}>{({ Console }) => <Console />}</Loaded>;
}

export function Shell(): JSX.Element {
  return (
    <div class="shell">
      <header class="shell-bar">
        <Brand />
        <Account />
      </header>
      <main class="shell-main">{route.value[0] === "channel" && <LazyConsole />}</main>
    </div>
  );
}
