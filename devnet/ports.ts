import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** The only interface that any part of the devnet listens on. */
export const LOOPBACK = "127.0.0.1";

/** Listens on a port and lets it go again. Port 0 finds a free one. */
export async function probePort(port: number): Promise<number> {
  const server = createServer().listen(port, LOOPBACK);
  await once(server, "listening");
  const address = server.address() as AddressInfo;
  await once(server.close(), "close");
  return address.port;
}

/** Fails, before anything has started, if a wanted port is taken or wanted twice. */
export async function assertPortsFree(wanted: { port: number; part: string; flag: string }[]): Promise<void> {
  const fixed = wanted.filter(({ port }) => port !== 0);
  for (const [index, { port, part, flag }] of fixed.entries()) {
    const rival = fixed.slice(0, index).find((other) => other.port === port);
    if (rival) throw new Error(`Port ${port} is set for both ${rival.part} and ${part}. Move one with ${flag}.`);

    await probePort(port).catch((cause: NodeJS.ErrnoException) => {
      const problem = cause.code === "EADDRINUSE" ? "is in use" : `cannot be opened (${cause.code})`;
      throw new Error(`Port ${port}, for ${part}, ${problem}. Choose another with ${flag}.`, { cause });
    });
  }
}
