import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import * as dagPb from "@ipld/dag-pb";
import { UnixFS, type UnixFSOptions } from "ipfs-unixfs";
import type { CID } from "multiformats/cid";
import { LOOPBACK } from "../../../devnet/ports.ts";
import { cidOfBlock, DAG_PB, RAW } from "../../../relayer/documents/cid.ts";

type Answer = (response: ServerResponse, block: Uint8Array | undefined) => void;

export const honest: Answer = (response, block) => void response.writeHead(block ? 200 : 404).end(block);
export const down: Answer = (response) => void response.destroy();

export const numbers = (length: number) =>
  Buffer.from(JSON.stringify({ name: "Loans", numbers: Array.from({ length }, (_, index) => index) }));

/** Of `numbers(length)`, from ipfs-unixfs-importer 17.1.1 with the defaults of `ipfs add`. */
export const VECTORS = [
  {
    length: 3,
    v0: "QmTnX1R5EPHNWaU7JsqBtYfevhHhMjiFqkKJhGQy5SWB55",
    v1: "bafkreigwcabzmnlcpe2qct2utvwnocvnkxvy3ji6z4vlf7pjtcwy5b3nve",
  },
  {
    length: 100_000,
    v0: "QmSHcf4TJeSp3hPGxJze8gFXyJLmBWN1RzwBJE21AyzgcL",
    v1: "bafybeigmzflkrhfvgovffbmmvl5miyzfehr4ld4gl5rgxf27orxrn6gs6m",
  },
  {
    length: 300_000,
    v0: "QmTtN8aoCdVhmC2SX9sPshy8LxpCCQgPusKTNfLVpi8LyC",
    v1: "bafybeih3iarhkgerj5grwaa7u67gqgqxvdg4yfevestzt4qohn7jcuatye",
  },
] as const;

/** A trustless gateway on a free port. Set `answer` to make it misbehave. */
export async function startGateway() {
  const blocks = new Map<string, Uint8Array>();
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const [, cid = ""] = /^\/ipfs\/(\w+)\?format=raw$/.exec(request.url ?? "") ?? [];
    gateway.answer(response, blocks.get(cid));
  });
  await once(server.listen(0, LOOPBACK), "listening");

  function put(content: Uint8Array | string, code = RAW): CID {
    const block = Buffer.from(content);
    const cid = cidOfBlock(code, block);
    blocks.set(cid.toString(), block);
    return cid;
  }

  function node(entry: UnixFSOptions, links: CID[] = []): CID {
    const Links = links.map((Hash) => ({ Hash, Name: "", Tsize: blocks.get(Hash.toV1().toString())?.length ?? 0 }));
    return put(dagPb.encode({ Data: new UnixFS({ type: "file", ...entry }).marshal(), Links }), DAG_PB);
  }

  /** Adds a file in chunks of 256 KiB, and gives its CID. */
  function add(bytes: Uint8Array, version: 0 | 1): string {
    const chunks = Array.from({ length: Math.ceil(bytes.length / 2 ** 18) }, (_, index) =>
      bytes.subarray(index * 2 ** 18, (index + 1) * 2 ** 18),
    );
    const leaves = chunks.map((data) => (version === 0 ? node({ data }).toV0() : put(data)));
    if (leaves.length === 1) return String(leaves[0]);
    const root = node({ blockSizes: chunks.map(({ length }) => BigInt(length)) }, leaves);
    return String(version === 0 ? root.toV0() : root);
  }

  const gateway = {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    answer: honest,
    requests,
    put,
    node,
    add,
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
  return gateway;
}
