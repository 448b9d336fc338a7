import { createReadStream } from "node:fs";
import { LARGEST_FILE_MIB } from "../../sdk/recipients/rows.ts";
import { InputError } from "../failure.ts";

/** The path `-` is standard input. */
export async function readBytes(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LARGEST_FILE_MIB * 2 ** 20) throw new Error(`it is larger than the limit of ${LARGEST_FILE_MIB} MiB`);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path} cannot be read: ${code === "ENOENT" ? "there is no such file" : message}.`);
  }
  return Buffer.concat(chunks);
}
