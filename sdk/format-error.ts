/** Input that is not in the format it should have. The message says what is wrong with it. */
export class FormatError extends Error {
  override name = "FormatError";
}

/** A stranger's value as it may appear in a message: short, and with control characters escaped. */
export function quote(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 70 ? `${value.slice(0, 70)}…` : value);
}
