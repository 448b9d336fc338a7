// A push service that accepts everything, over HTTP/2 or HTTP/1.1 as the client chooses. It checks what it gets.
import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { type AddressInfo, createServer } from "node:net";
import { LOOPBACK } from "../../devnet/ports.ts";
import { decrypt } from "../../devnet/push-service/decrypt.ts";
import { clock, cpuUs, offer } from "./child.ts";
import { ALERT_DEVICE, deviceAt, secretsOf, WARNING, warningFor } from "./devices.ts";

const DECRYPT_EVERY = 100;
/** The least that RFC 9113 recommends a server to allow. */
const STREAMS = 100;
const SILENCE_MS = 60_000;

export interface Received {
  /** When the last message came. */
  at: number;
  /** What the decrypted messages said. In personal ones, `WARNING` stands for the text that differs. */
  text: string;
  http: string;
}

let onMessage = (_device: number, _body: Buffer, _http: string): void => {};
let onAlert = (_at: number): void => {};
const alerts: { at: number; body: Buffer }[] = [];
let roundTripMs = 0;

function afterRoundTrips(count: number, step: () => void): void {
  if (roundTripMs === 0) step();
  else setTimeout(step, count * roundTripMs);
}

function open(device: number, body: Buffer): string {
  const { pair, auth } = secretsOf(device);
  return decrypt(body, pair, auth).toString();
}

const calls = {
  async listen(tls: { key: string; cert: string }): Promise<string> {
    const options = { ...tls, allowHTTP1: true, settings: { maxConcurrentStreams: STREAMS } };
    const server = createSecureServer(options, (request, response) => {
      const chunks: Buffer[] = [];
      request.on("data", (chunk: Buffer) => chunks.push(chunk));
      request.on("end", () => {
        const device = deviceAt(request.url);
        const [at, body] = [clock(), Buffer.concat(chunks)];
        if (device === ALERT_DEVICE) {
          alerts.push({ at, body });
          onAlert(at);
        } else onMessage(device, body, request.httpVersion);
        afterRoundTrips(1, () => response.writeHead(201).end());
      });
    });
    // By default HTTP/1.1 connections, unlike those of HTTP/2, close after 5 idle seconds, just as a round may reuse them.
    Object.assign(server, { keepAliveTimeout: 0 });
    // A new connection costs a round trip for TCP and one for TLS.
    const door = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
      afterRoundTrips(2, () => server.emit("connection", socket));
    });
    await once(door.listen(0, LOOPBACK), "listening");
    return `https://localhost:${(door.address() as AddressInfo).port}`;
  },

  /** Acts as if it were this far away. */
  setRoundTrip(ms: number): void {
    roundTripMs = ms;
  },

  /**
   * Waits for exactly one message to each of `count` devices. It fails if a key or a salt comes twice, or if a
   * decrypted message is not the same as the others or, with `personal`, does not hold its own device's warning.
   */
  receive(count: number, personal = false): Promise<Received> {
    const { promise, resolve, reject } = Promise.withResolvers<Received>();
    const [devices, salts, keys] = [new Set<number>(), new Set<number>(), new Set<number>()];
    const texts = new Set<string>();
    let received = 0;
    const silence = setTimeout(() => reject(new Error(`Only ${received} of ${count} messages came.`)), SILENCE_MS);

    onMessage = (device, body, http) => {
      silence.refresh();
      devices.add(device);
      // The start of each is enough to tell them apart (RFC 8188, section 2.1).
      salts.add(Number(body.readBigUInt64BE(0)));
      keys.add(Number(body.readBigUInt64BE(22)));
      if (received++ % DECRYPT_EVERY === 0) {
        const text = open(device, body).replace(warningFor(device), WARNING);
        if (personal && !text.includes(WARNING)) reject(new Error(`Device ${device} got ${text}`));
        texts.add(text);
      }
      if (received < count) return;

      clearTimeout(silence);
      const [text = ""] = texts;
      if ((personal || texts.size === 1) && [devices, salts, keys].every(({ size }) => size === count)) {
        return resolve({ at: clock(), text, http });
      }
      const found = `${devices.size} devices, ${salts.size} salts, ${keys.size} keys and ${texts.size} texts`;
      reject(new Error(`${count} messages had ${found}.`));
    };
    return promise;
  },

  /** When the next alert comes. */
  nextAlert(): Promise<number> {
    return new Promise((resolve, reject) => {
      onAlert = resolve;
      setTimeout(() => reject(new Error("An alert did not come.")), SILENCE_MS);
    });
  },

  /** Waits until `count` alerts have come since the last call, and gives the time of each by its title. */
  async takeAlerts(count: number): Promise<Record<string, number>> {
    while (alerts.length < count) await calls.nextAlert();
    const titleOf = (body: Buffer): string => JSON.parse(open(ALERT_DEVICE, body)).notification.title;
    return Object.fromEntries(alerts.splice(0).map(({ at, body }) => [titleOf(body), at]));
  },

  cpuUs,
};

export type SinkCalls = typeof calls;
offer(calls);
