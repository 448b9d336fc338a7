import type { InboxEvent } from "./api-types.ts";
import { isTransient } from "./error.ts";
import { pause } from "./poll.ts";
import type { Session } from "./session.ts";

export interface StreamOptions {
  /** The `cursor` of the last event that was handled. Without one, the stream starts from now. */
  cursor?: string;
  /** Ends the loop, with no error. */
  signal?: AbortSignal;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 30_000;

/** A connection can die with no error, as when a laptop sleeps. The relayer's heartbeats come more often than this. */
const LONGEST_SILENCE_MS = 75_000;

/** The data of each server-sent event, until the connection ends, breaks or falls silent. */
async function* eventData(body: ReadableStream<BufferSource>): AsyncGenerator<string> {
  const reader = body.getReader();
  const close = (): Promise<void> => reader.cancel().catch(() => undefined);
  const decoder = new TextDecoder();
  let unread = "";
  try {
    for (;;) {
      const silence = setTimeout(close, LONGEST_SILENCE_MS);
      const chunk = await reader.read().catch(() => undefined);
      clearTimeout(silence);
      if (!chunk?.value) return;

      const frames = (unread + decoder.decode(chunk.value, { stream: true })).split(/\r?\n\r?\n/);
      unread = frames.pop() ?? "";
      for (const frame of frames) {
        const lines = frame.split(/\r?\n/).filter((line) => line.startsWith("data:"));
        if (lines.length > 0) yield lines.map((line) => line.slice("data:".length)).join("\n");
      }
    }
  } finally {
    await close();
  }
}

export async function* stream(session: Session, options: StreamOptions): AsyncGenerator<InboxEvent, void> {
  const { signal } = options;
  let { cursor } = options;
  let wait = FIRST_RETRY_MS;

  while (!signal?.aborted) {
    const request = { query: { cursor }, headers: { accept: "text/event-stream" }, signal };
    const response = await session.open("GET", "/v1/inbox/stream", request).catch((error) => {
      if (!signal?.aborted && !isTransient(error)) throw error;
    });
    for await (const data of response?.body ? eventData(response.body) : []) {
      if (signal?.aborted) return;
      const event: InboxEvent = JSON.parse(data);
      ({ cursor } = event);
      wait = FIRST_RETRY_MS;
      yield event;
    }
    // The jitter keeps the readers of a relayer that restarts from returning all at once.
    await pause(wait * (0.5 + Math.random()), signal).catch(() => undefined);
    wait = Math.min(wait * 2, LONGEST_RETRY_MS);
  }
}
