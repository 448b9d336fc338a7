// The simulation's main thread is busy, and may get to a push seconds after it was sent. So the push service has a proxy
// in front of it, on a thread of its own, which does nothing but note when each request came.
import { once } from "node:events";
import { Agent, createServer, type IncomingHttpHeaders, request } from "node:http";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { LOOPBACK, probePort } from "../../devnet/ports.ts";
import { startPushService } from "../../devnet/push-service/index.ts";

const CAME_AT = "x-came-at";

/** When a request reached the proxy, on the main thread's clock of `performance.now()`. */
export const cameAt = (headers: IncomingHttpHeaders): number => Number(headers[CAME_AT]);

export async function startTimedPushService() {
  const port = await probePort(0);
  const zero = Number(process.hrtime.bigint()) / 1e6 - performance.now();
  const proxy = new Worker(import.meta.filename, { workerData: { port, zero } });
  const [origin] = await once(proxy, "message");
  const service = await startPushService({ port, origin });
  return { ...service, stop: () => proxy.terminate().then(service.stop) };
}

if (!isMainThread) {
  const { port, zero } = workerData;
  const agent = new Agent({ keepAlive: true, maxSockets: 32 });
  const server = createServer({ keepAliveTimeout: 0 }, (incoming, response) => {
    const headers = { ...incoming.headers, [CAME_AT]: Number(process.hrtime.bigint()) / 1e6 - zero };
    const chunks: Buffer[] = [];
    const pass = (): void => {
      const passed = request({ host: LOOPBACK, port, agent, method: incoming.method, path: incoming.url, headers });
      passed.on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
      // The service has closed an idle connection, and read nothing from it.
      passed.on("error", () => (passed.reusedSocket ? pass() : response.destroy()));
      passed.end(Buffer.concat(chunks));
    };
    incoming.on("data", (chunk) => chunks.push(chunk)).on("end", pass);
  });
  await once(server.listen({ port: 0, host: LOOPBACK, backlog: 4096 }), "listening");
  parentPort.postMessage(`http://${LOOPBACK}:${server.address().port}`);
}
