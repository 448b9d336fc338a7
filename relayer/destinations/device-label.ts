import Bowser from "bowser";

const MAX_USER_AGENT_LENGTH = 400;
const MAX_LABEL_LENGTH = 60;

/** Such as `Firefox on Linux`: enough to tell one's devices apart. The User-Agent itself is never stored. */
export function deviceLabel(userAgent: string | undefined): string | undefined {
  if (!userAgent) return undefined;
  const { browser, os } = Bowser.parse(userAgent.slice(0, MAX_USER_AGENT_LENGTH));
  return [browser.name, os.name].filter(Boolean).join(" on ").slice(0, MAX_LABEL_LENGTH) || undefined;
}
