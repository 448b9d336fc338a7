import { onPoll, type Trigger, type TriggerAction } from "belfry/triggers";
import { type Hex, hexToString } from "viem";

const QUERY = `query ($after: String) {
  notices(first: 100, after: $after) { edges { cursor node { payload proof { context } } } }
}`;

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
        const body = JSON.stringify({ query: QUERY, variables: { after: cursor } });
        const headers = { "content-type": "application/json" };
        const response = await fetch(graphqlUrl, { method: "POST", headers, body, signal });
        if (!response.ok) throw new Error(`The GraphQL API answered ${response.status}.`);
        const { data, errors } = (await response.json()) as { data: { notices: { edges: Edge[] } }; errors?: Error[] };
        if (errors?.length) throw new Error(`The GraphQL API said: ${errors[0]?.message}`);

        const notifications: TriggerAction[] = [];
        for (const edge of data.notices.edges) {
          const notice = readNotice(edge);
          if (notice?.type === type) {
            // Proofs come in the order of the notices, so none after this one has a proof either.
            if (type === "proof" && !edge.node.proof) break;
            notifications.push(notice.notification);
          }
          cursor = edge.cursor;
        }
        return { notifications, cursor };
      },
    }),
  );
}
