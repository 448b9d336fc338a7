import { z } from "zod";

/** A schema for text that one of our parsers reads. What the parser throws becomes the field's error. */
export function parsedBy<Value>(parse: (text: string) => Value, ifMissing?: string): z.ZodType<Value, string> {
  return z.string({ error: ifMissing }).transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      context.addIssue({ code: "custom", message: (error as Error).message });
      return z.NEVER;
    }
  });
}
