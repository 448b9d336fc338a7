import * as csv from "csv-parse/sync";
import { UnclearColumnError } from "../../sdk/recipients/layout.ts";
import { parseRecipientList, type RecipientList } from "../../sdk/recipients/list.ts";
import { InputError } from "../failure.ts";
import { readBytes } from "./bytes.ts";

/** Reads the recipients in a file, or throws with every line that is wrong. */
export async function readRecipientList(
  path: string,
  options: { column?: string; limit: number },
): Promise<RecipientList> {
  try {
    return parseRecipientList(await readBytes(path), path, { ...options, csv });
  } catch (error) {
    throw error instanceof UnclearColumnError ? new InputError(`${error.message} Choose one with --column.`) : error;
  }
}
