import type { ComponentChildren, JSX } from "preact";
import { useEffect } from "preact/hooks";
import { session } from "../session/connection.ts";
import { Account } from "./account.tsx";
import { Brand } from "./brand.tsx";
import { route } from "./route.ts";

/** The frame of the views that need no sign-in. One that `signsIn` has a way of its own to do that. */
export function Visitor({ signsIn, children }: { signsIn?: boolean; children: ComponentChildren }): JSX.Element {
  useEffect(() => window.scrollTo(0, 0), [route.value]);
  return (
    <div class="visitor">
      <header class="visitor-bar">
        <Brand />
        <nav class="row" aria-label="Main">
          <a class="button quiet" href="#/channels">
            Channels
          </a>
          {session.value && (
            <a class="button quiet" href="#/inbox">
              Inbox
            </a>
          )}
          {!session.value && !signsIn && (
            <a class="button" href="#/inbox">
              Sign in
            </a>
          )}
        </nav>
        {session.value && <Account />}
      </header>
      <main class="shell-main stack">{children}</main>
    </div>
  );
}
