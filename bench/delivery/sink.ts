// A push service that accepts everything, over HTTP/2 or HTTP/1.1 as the client chooses. It checks what it gets.
import { once } from "node:events";
import { createSecureServer } from "node:http2";
import type { AddressInfo } from "node:net";
import { LOOPBACK } from "../../devnet/ports.ts";
import { decrypt } from "../../devnet/push-service/decrypt.ts";
import { clock, offer } from "./child.ts";
import { ALERT_DEVICE, deviceAt, secretsOf } from "./devices.ts";

const DECRYPT_EVERY = 100;
/** The least that RFC 9113 recommends a server to allow. */
const STREAMS = 100;
const SILENCE_MS = 60_000;

export interface Received {
  /** When the last message came. */
  at: number;
  /** What every decrypted message said. */
  text: string;
  http: string;
}

let onMessage = (_device: number, _body: Buffer, _http: string): void => {};
let onAlert = (_at: number): void => {};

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
        if (device === ALERT_DEVICE) onAlert(clock());
        else onMessage(device, Buffer.concat(chunks), request.httpVersion);
        response.writeHead(201).end();
      });
    });
    await once(server.listen(0, LOOPBACK), "listening");
    return `https://localhost:${(server.address() as AddressInfo).port}`;
  },

  /** Waits for exactly one message to each of `count` devices. It fails if a key or a salt comes twice. */
  receive(count: number): Promise<Received> {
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
      if (received++ % DECRYPT_EVERY === 0) texts.add(open(device, body));
      if (received < count) return;

      clearTimeout(silence);
      const [text = ""] = texts;
      if (texts.size === 1 && [devices, salts, keys].every(({ size }) => size === count)) {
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
};

export type SinkCalls = typeof calls;
offer(calls);
