// The devnet's push service makes up its devices' keys. These devices have to outlive the process that made them.
import { createECDH, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { decrypt } from "../../../devnet/push-service/decrypt.ts";

export function newKeyPair() {
  const pair = createECDH("prime256v1");
  const publicKey = pair.generateKeys("base64url");
  return {
    publicKey,
    privateKey: Buffer.from(pair.getPrivateKey("hex").padStart(64, "0"), "hex").toString("base64url"),
  };
}

export const newDeviceKeys = () => ({ ...newKeyPair(), auth: randomBytes(16).toString("base64url") });

/** Serves each device at `<url>/<name>`. `answer` may give a status and headers, or hold the request. */
export async function startDevices(
  devices: Record<string, ReturnType<typeof newDeviceKeys>>,
  vapidPublicKey: string,
  answer = async (_title: string): Promise<[number, Record<string, string>?]> => [201],
) {
  const titles = Object.fromEntries(Object.keys(devices).map((name) => [name, new Set<string>()]));

  const server = createServer(async (request, response) => {
    const name = request.url.slice(1);
    const body = await buffer(request).catch(() => undefined);
    if (!body || !request.headers.authorization.includes(vapidPublicKey)) return response.writeHead(403).end();

    const pair = createECDH("prime256v1");
    pair.setPrivateKey(devices[name].privateKey, "base64url");
    const { title } = JSON.parse(decrypt(body, pair, Buffer.from(devices[name].auth, "base64url"))).notification;
    titles[name].add(title);
    response.writeHead(...(await answer(title))).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  return {
    url: `http://127.0.0.1:${server.address().port}`,
    /** The titles that each device has decrypted, sorted. */
    seen: () => Object.fromEntries(Object.entries(titles).map(([name, seen]) => [name, [...seen].sort()])),
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
