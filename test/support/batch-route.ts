import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

/** A stand-in for the batch route that accepts everything under its title as id, unless `fault` has answered. */
export async function startBatchRoute(t, fault = (_request, _response) => false) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const body = await text(incoming);
    const request = { number: requests.length + 1, bytes: Buffer.byteLength(body), ...JSON.parse(body) };
    requests.push(request);
    if (fault(request, response)) return;
    const notifications = request.notifications.map(({ title }) => ({ id: title, status: "accepted" }));
    response.writeHead(202).end(JSON.stringify({ notifications }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}

export function answerQuotaSpent(response) {
  const problem = { code: "send-quota-spent", detail: "The quota is spent." };
  return response.writeHead(429, { "retry-after": "30" }).end(JSON.stringify(problem));
}
