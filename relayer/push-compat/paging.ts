import { z } from "zod";

const LONGEST_PAGE = 100;
const DEEPEST_OFFSET = 100_000;

const count = z.coerce.number().int().min(1);

export const flag = z.stringbool().default(false);

export const paged = z.object({ page: count.default(1), limit: count.default(10) });

/** A page that is too long is cut, and never refused, since the SDK swallows most errors. */
export function rangeOf({ page, limit }: z.output<typeof paged>): { limit: number; offset: number } {
  const length = Math.min(limit, LONGEST_PAGE);
  const offset = (page - 1) * length;
  return offset > DEEPEST_OFFSET ? { limit: 0, offset: 0 } : { limit: length, offset };
}
