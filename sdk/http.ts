import { BelfryError } from "./error.ts";

export interface RequestOptions {
  token?: string;
  query?: Record<string, string | number | boolean | null | undefined>;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Calls a relayer, and throws a {@link BelfryError} unless it answers with success. */
export async function send(base: string, method: string, path: string, options: RequestOptions): Promise<Response> {
  const { token, query = {}, body, signal } = options;
  const url = new URL(base.replace(/\/+$/, "") + path);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined && value !== null) url.searchParams.set(name, String(value));
  }
  const headers = new Headers(options.headers);
  if (token) headers.set("authorization", `Bearer ${token}`);
  if (body !== undefined) headers.set("content-type", "application/json");

  const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal }).catch((cause) => {
    if (signal?.aborted) throw cause;
    const message = `No answer from the relayer at ${base}. Check the URL, and that it is running.`;
    throw new BelfryError(message, { status: 0, code: "unreachable", cause });
  });
  if (response.ok) return response;

  const problem: { detail?: string; code?: string } = (await response.json().catch(() => null)) ?? {};
  const message = problem.detail ?? `${base} answered ${response.status} to ${method} ${path}.`;
  const [status, code] = [response.status, problem.code ?? "unexpected-answer"];
  const retryAfterSeconds = Number(response.headers.get("retry-after")) || undefined;
  throw new BelfryError(message, { status, code, retryAfterSeconds });
}

/** The JSON of a successful answer. A 204 has none. */
export async function answerOf<Answer>(response: Response): Promise<Answer> {
  return response.status === 204 ? (undefined as Answer) : response.json();
}
