import { signal } from "@preact/signals";

const segments = (): string[] => location.hash.slice(1).split("/").filter(Boolean);

/** The parts of the address after `#`: `#/channel/keys` is `["channel", "keys"]`. Navigate with plain links. */
export const route = signal(segments());

window.addEventListener("hashchange", () => {
  route.value = segments();
});
