import type { SubscriberInfo } from "../../../sdk/index.ts";
import { mediumOf, WEB_PUSH } from "../../devices/media.ts";
import { limitsOf } from "../parts/format.ts";

export function transportName(transport: string): string {
  return transport === WEB_PUSH ? "Browser push" : mediumOf(transport).title;
}

/** The categories that a subscriber has off, or gets only for some values. */
export function limitsIn({ settings }: Pick<SubscriberInfo, "settings">): string[] {
  return settings.flatMap((setting) => {
    if (!setting.enabled) return `${setting.description}: off`;
    return setting.kind === "boolean" ? [] : `${setting.description}: ${limitsOf(setting)}`;
  });
}
