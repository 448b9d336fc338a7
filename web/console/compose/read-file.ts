import * as csv from "csv-parse/browser/esm/sync";
import { DEFAULT_LIMITS } from "../../../sdk/notification.ts";
import { InputError } from "../../../sdk/recipients/input-error.ts";
import { parseRecipientList, type RecipientList } from "../../../sdk/recipients/list.ts";
import { LARGEST_FILE_MIB } from "../../../sdk/recipients/rows.ts";

/** `column` is numbered from 1. */
export async function readRecipientFile(file: File, column?: number): Promise<RecipientList> {
  if (file.size > LARGEST_FILE_MIB * 2 ** 20) {
    throw new InputError(`${file.name} is larger than the limit of ${LARGEST_FILE_MIB} MiB.`);
  }
  const options = { csv, column: column?.toString(), limit: DEFAULT_LIMITS.recipients };
  return parseRecipientList(new Uint8Array(await file.arrayBuffer()), file.name, options);
}
