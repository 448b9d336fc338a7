import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getAbiItem, type Hash, type Hex, isHex, slice } from "viem";
import { roles } from "../accounts.ts";
import type { DeployedChain } from "../deployed.ts";
import { Implementation } from "../generated/wormhole.ts";
import { LOOPBACK } from "../ports.ts";
import { type SignedMessage, signLogs } from "./signing.ts";

const PUBLISHED = getAbiItem({ abi: Implementation.abi, name: "LogMessagePublished" });
const ROUTE = /^\/v1\/signed_vaa\/(\d+)\/([^/]+)\/(\d+)(?:\?|$)/;

export interface Guardian {
  url: string;
  /** The messages that a transaction published, in order, whether or not they are held. */
  signedMessages(chain: DeployedChain, transaction: Hash): Promise<SignedMessage[]>;
  /** Answers 404 until `release`, as guardians do before finality: for every message, or for those that match. */
  hold(matches?: (message: SignedMessage) => boolean): void;
  release(): void;
  stop(): Promise<void>;
}

interface Answer {
  status: number;
  body: object;
}

/** A guardian's REST API is a gateway to gRPC, so its errors carry gRPC's status codes. */
const failure = (status: number, code: number, message: string): Answer => ({
  status,
  body: { code, message, details: [] },
});

function sign(
  { client, wormhole, wormholeChainId }: DeployedChain,
  logs: Parameters<typeof signLogs>[2],
): Promise<SignedMessage[]> {
  return signLogs(client, { wormhole: wormhole.address, wormholeChainId }, logs);
}

/** Asks the chain each time, so there is nothing to poll, and a message that a reorg removed is gone. */
async function findMessage(chain: DeployedChain, emitter: Hex, sequence: bigint): Promise<SignedMessage | undefined> {
  if (BigInt(slice(emitter, 0, 12)) !== 0n) return undefined;
  const filter = { address: chain.wormhole.address, event: PUBLISHED, args: { sender: slice(emitter, 12) } };
  const logs = await chain.client.getLogs({ ...filter, fromBlock: 0n });
  const [message] = await sign(
    chain,
    logs.filter(({ args }) => args.sequence === sequence),
  );
  return message;
}

/** Serves signed messages as a public guardian does, but without waiting for finality. Port 0 picks a free port. */
export async function startGuardian(chains: DeployedChain[], { port }: { port: number }): Promise<Guardian> {
  let isHeld: ((message: SignedMessage) => boolean) | undefined;

  async function answer(path: string): Promise<Answer> {
    if (path === "/v1/guardianset/current") {
      return { status: 200, body: { guardianSet: { index: 0, addresses: [roles.guardian.address] } } };
    }
    const [, chainId, digits, sequence] = ROUTE.exec(path) ?? [];
    if (!digits || !sequence) return failure(404, 5, "Not Found");
    const emitter = `0x${digits.toLowerCase()}`;
    if (!isHex(emitter) || digits.length !== 64)
      return failure(400, 3, "The emitter must be 64 hex digits, with no 0x");

    const chain = chains.find(({ wormholeChainId }) => wormholeChainId === Number(chainId));
    const message = chain && (await findMessage(chain, emitter, BigInt(sequence)));
    if (!message || isHeld?.(message)) return failure(404, 5, "requested VAA not found in store");
    return { status: 200, body: { vaaBytes: Buffer.from(message.vaa.slice(2), "hex").toString("base64") } };
  }

  const server = createServer(async (request, response) => {
    const { status, body } = await answer(request.url ?? "").catch((error) => failure(500, 13, String(error)));
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await once(server.listen(port, LOOPBACK), "listening");

  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    signedMessages: async (chain, hash) => sign(chain, (await chain.client.getTransactionReceipt({ hash })).logs),
    hold(matches = () => true) {
      isHeld = matches;
    },
    release() {
      isHeld = undefined;
    },
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
