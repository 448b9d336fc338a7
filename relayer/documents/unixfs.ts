import * as dagPb from "@ipld/dag-pb";
import { UnixFS } from "ipfs-unixfs";
import type { CID } from "multiformats/cid";
import { FormatError, quote } from "../../sdk/format-error.ts";
import { cidOfBlock, DAG_PB, inlineBlock, RAW, supported } from "./cid.ts";

// The layout that `ipfs add` makes by default.
const CHUNK_BYTES = 256 * 2 ** 10;
const LINKS_PER_NODE = 174;

const MAX_BLOCKS = 1024;
const MAX_DEPTH = 16;
/** Room for the links and framing of a file of `MAX_BLOCKS` blocks. */
export const FRAMING_BYTES = MAX_BLOCKS * 128;

/**
 * Puts a file together from its blocks, which `getBlock` must have checked against their CIDs.
 * A `FormatError` therefore holds for good, whoever serves the blocks.
 */
export async function readFile(
  root: CID,
  { getBlock, maxBytes }: { getBlock(cid: CID): Promise<Uint8Array>; maxBytes: number },
): Promise<Uint8Array> {
  const tooLarge = (): Error => new FormatError(`The document is over the limit of ${maxBytes} bytes.`);
  const parts: Uint8Array[] = [];
  const total = { blocks: 1, blockBytes: 0, fileBytes: 0 };

  async function visit(cid: CID, depth: number): Promise<void> {
    if (depth > MAX_DEPTH) throw new FormatError(`The document's blocks are nested more than ${MAX_DEPTH} deep.`);
    const block = inlineBlock(cid) ?? (await getBlock(cid));
    const { data, links, size } = cid.code === DAG_PB ? decodeNode(block) : { data: block, links: [], size: 0 };

    total.blocks += links.length;
    total.blockBytes += block.length;
    total.fileBytes += data.length;
    // The declared size spares fetching a large file, but only the counted sizes can be trusted.
    if (size > maxBytes || total.fileBytes > maxBytes || total.blockBytes > maxBytes + FRAMING_BYTES) throw tooLarge();
    if (total.blocks > MAX_BLOCKS) throw new FormatError(`The document has more than ${MAX_BLOCKS} blocks.`);

    parts.push(data);
    for (const link of links) await visit(supported(link), depth + 1);
  }

  await visit(root, 0);
  return Buffer.concat(parts);
}

/** The CID of what a directory has at `path`. A sharded directory, which takes thousands of files, is not read. */
export async function followPath(root: CID, path: string[], getBlock: (cid: CID) => Promise<Uint8Array>): Promise<CID> {
  if (path.length > MAX_DEPTH) throw new FormatError(`The path is more than ${MAX_DEPTH} directories deep.`);
  let cid = root;
  for (const name of path) {
    const found = cid.code === DAG_PB ? decodeEntry(inlineBlock(cid) ?? (await getBlock(cid))) : undefined;
    const link = found?.entry.type === "directory" && found.node.Links.find(({ Name }) => Name === name);
    if (!link)
      throw new FormatError(`${cid} is not a plain directory with ${quote(name)}. Use the CID of the file itself.`);
    cid = supported(link.Hash);
  }
  return cid;
}

function decodeEntry(block: Uint8Array): { node: dagPb.PBNode; entry: UnixFS } {
  try {
    const node = dagPb.decode(block);
    return { node, entry: UnixFS.unmarshal(node.Data ?? new Uint8Array()) };
  } catch {
    throw new FormatError("The CID does not name a UnixFS file.");
  }
}

function decodeNode(block: Uint8Array): { data: Uint8Array; links: CID[]; size: number } {
  const { node, entry } = decodeEntry(block);
  if (entry.type !== "file" && entry.type !== "raw") {
    throw new FormatError(`The CID names a ${entry.type}. Use the CID of the file itself.`);
  }
  const links = node.Links.map(({ Hash }) => Hash);
  return { data: entry.data ?? new Uint8Array(), links, size: Number(entry.fileSize()) };
}

interface Subtree {
  cid: CID;
  fileBytes: number;
  /** Of this block and all below it. */
  blockBytes: number;
}

/** The CID that `ipfs add --cid-version <version>` gives a file that is not empty. */
export function cidOfFile(bytes: Uint8Array, version: 0 | 1): CID {
  const node = (entry: UnixFS, children: Subtree[]): Subtree => {
    const Links = children.map(({ cid, blockBytes }) => ({ Hash: cid, Name: "", Tsize: blockBytes }));
    const block = dagPb.encode({ Data: entry.marshal(), Links });
    const cid = cidOfBlock(DAG_PB, block);
    return {
      cid: version === 0 ? cid.toV0() : cid,
      fileBytes: Number(entry.fileSize()),
      blockBytes: children.reduce((sum, { blockBytes }) => sum + blockBytes, block.length),
    };
  };
  const leaf = (data: Uint8Array): Subtree =>
    version === 0
      ? node(new UnixFS({ type: "file", data }), [])
      : { cid: cidOfBlock(RAW, data), fileBytes: data.length, blockBytes: data.length };
  const parent = (children: Subtree[]): Subtree =>
    node(new UnixFS({ type: "file", blockSizes: children.map(({ fileBytes }) => BigInt(fileBytes)) }), children);

  let level = split(bytes.length, CHUNK_BYTES).map((range) => leaf(bytes.subarray(...range)));
  while (level.length > 1) level = split(level.length, LINKS_PER_NODE).map((range) => parent(level.slice(...range)));
  const [root] = level;
  if (!root) throw new RangeError("The file is empty.");
  return root.cid;
}

function split(length: number, step: number): [number, number][] {
  return Array.from({ length: Math.ceil(length / step) }, (_, index) => [index * step, (index + 1) * step]);
}
