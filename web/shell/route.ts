import { signal } from "@preact/signals";

/** A link that went through a newsletter or a chat may have gained a query, or had its colons escaped. */
function segments(): string[] {
  const [path = ""] = location.hash.slice(1).split(/[?&]/);
  return path.replace(/%3A/gi, ":").split("/").filter(Boolean);
}

/** The parts of the address after `#`: `#/channel/keys` is `["channel", "keys"]`. Navigate with plain links. */
export const route = signal(segments());

window.addEventListener("hashchange", () => {
  route.value = segments();
});
