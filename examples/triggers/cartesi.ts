import { onPoll, type Trigger, type TriggerAction } from "belfry/triggers";
import { type Hex, hexToString } from "viem";

const QUERY = `query ($after: String) {
  notices(first: 100, after: $after) { edges { cursor node { payload proof { context } } } }
}`;

/** A run reads page after page for this long, and leaves the rest to the next. */
const READING_MS = 10_000;

interface Edge {
  cursor: string;
  node: { payload: Hex; proof: { context: string } | null };
}

function readNotice({ node }: Edge): { type: "instant" | "proof"; notification: TriggerAction } | undefined {
  try {
    const { __push_notification__: marked, type, message, target } = JSON.parse(hexToString(node.payload));
    if (marked !== true || (type !== "instant" && type !== "proof")) return undefined;
    if (typeof message !== "string" || typeof target !== "string") return undefined;
    // With no title, a push shows the channel's name.
    return { type, notification: { title: "", body: message, ...(target !== "*" && { to: target }) } };
  } catch {
    return undefined;
  }
}

async function noticesAfter(url: string, after: string | undefined, signal: AbortSignal): Promise<Edge[]> {
  const body = JSON.stringify({ query: QUERY, variables: { after } });
  const response = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body, signal });
  if (!response.ok) throw new Error(`The GraphQL API answered ${response.status}.`);
  const { data, errors } = (await response.json()) as { data: { notices: { edges: Edge[] } }; errors?: Error[] };
  if (errors?.length) throw new Error(`The GraphQL API said: ${errors[0]?.message}`);
  return data.notices.edges;
}

/**
 * Sends the notices of a Cartesi Rollups dApp. A proof comes when its epoch closes, up to a week later, so each type
 * has a poll and a cursor of its own: a notice that waits holds back no instant one.
 */
export function cartesiNotices(options: { channel: string; graphqlUrl: string; intervalMs?: number }): Trigger[] {
  const { channel, graphqlUrl, intervalMs = 5000 } = options;
  return (["instant", "proof"] as const).map((type) =>
    onPoll<string>({
      name: `cartesi-${type}`,
      channel,
      intervalMs,
      async run({ cursor, signal }) {
        const notifications: TriggerAction[] = [];
        const [start, until] = [cursor, Date.now() + READING_MS];
        while (Date.now() < until) {
          // What has been read is sent even if a later page fails. The next run meets that page first.
          const edges = await noticesAfter(graphqlUrl, cursor, signal).catch((error) => {
            if (cursor === start) throw error;
            return [];
          });
          if (edges.length === 0) break;
          for (const edge of edges) {
            const notice = readNotice(edge);
            if (notice?.type === type) {
              // Proofs come in the order of the notices, so none after this one has a proof either.
              if (type === "proof" && !edge.node.proof) return { notifications, cursor };
              notifications.push(notice.notification);
            }
            cursor = edge.cursor;
          }
        }
        return { notifications, cursor };
      },
    }),
  );
}
