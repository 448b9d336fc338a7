import type { BatchEntry, NewNotification } from "./api-types.ts";
import { BelfryError } from "./error.ts";
import type { Session } from "./session.ts";
import { isFields } from "./text.ts";

const MOST_ENTRIES = 1000;
/** A relayer's default `limits.requestBytes`, less the braces around the list. */
const MOST_BYTES = 2 ** 20 - '{"notifications":[]}'.length;

/** A request of `sendBatch` failed. It has that request's `code` and `status`, and no later one was made. */
export class BatchError extends BelfryError {
  override name = "BatchError";
  /** The answers for the first `sent.length` notifications. With no answer, the request after them may have been taken. */
  readonly sent: BatchEntry[];

  constructor(cause: unknown, sent: BatchEntry[]) {
    const { code, status, retryAfterSeconds }: Pick<BelfryError, "code"> & Partial<BelfryError> =
      cause instanceof BelfryError ? cause : { code: "unexpected-answer" };
    super(cause instanceof Error ? cause.message : String(cause), { code, status, retryAfterSeconds, cause });
    this.sent = sent;
  }
}

/** JSON would drop `to: undefined`, and make a broadcast of a private alert. The relayer refuses null. */
function keepingTo(notification: NewNotification): unknown {
  const lost = isFields(notification) && "to" in notification && notification.to === undefined;
  return lost ? { ...notification, to: null } : notification;
}

/** Sends any number of notifications to a batch route, in as few requests as fit, one after another. */
export async function sendBatch(
  session: Session,
  path: string,
  notifications: readonly NewNotification[],
): Promise<BatchEntry[]> {
  const entries = notifications.map(keepingTo);
  // Measured first, so that what JSON cannot hold throws before anything is sent.
  const encoder = new TextEncoder();
  const sizes = entries.map((entry) => encoder.encode(`${JSON.stringify(entry) ?? null},`).length);

  const sent: BatchEntry[] = [];
  for (let room = MOST_BYTES; sent.length < entries.length; ) {
    const start = sent.length;
    const { count, bytes } = fitting(sizes.slice(start, start + MOST_ENTRIES), room);
    try {
      const body = { notifications: entries.slice(start, start + count) };
      const answer = await session.call<{ notifications?: BatchEntry[] }>("POST", path, { body });
      if (answer?.notifications?.length !== count) {
        throw new Error(`${session.url} did not answer for each of ${count} notifications. Check the URL.`);
      }
      sent.push(...answer.notifications);
    } catch (error) {
      if (!(error instanceof BelfryError && error.status === 413)) throw new BatchError(error, sent);
      // This relayer, or a proxy in front of it, has a lower limit.
      if (count > 1) room = bytes / 2;
      else sent.push({ id: "", status: "refused", reason: error.message });
    }
  }
  return sent;
}

/** How many of the first entries fit, and at least one. */
function fitting(sizes: number[], room: number): { count: number; bytes: number } {
  let [count, bytes] = [0, 0];
  for (const size of sizes) {
    if (count > 0 && bytes + size > room) break;
    count++;
    bytes += size;
  }
  return { count, bytes };
}
