import type { Generated } from "kysely";
import type { Account } from "../../sdk/address.ts";

/** Bytes that hold a JSON object. Several CIDs can name the same bytes. */
interface ContentRow {
  sha256: string;
  bytes: Uint8Array;
}

/** What a CID has been proved to name: some content, or something that is not a document. */
interface DocumentRow {
  /** Version 1, in base32. */
  cid: string;
  sha256: string | null;
  refusal: string | null;
}

/** A CID that something is waiting for. */
interface WantRow {
  cid: string;
  /** Each way in which it was written. */
  spellings: string[];
  wanted_at: number;
  attempts: Generated<number>;
  /** In milliseconds. While an attempt runs, when another process may take over. */
  due_at: number;
  given_up_at: number | null;
}

interface UploadRow {
  /** Days since 1970. */
  day: number;
  account: Account;
  bytes: number;
}

declare module "../db/database.ts" {
  interface Tables {
    document_contents: ContentRow;
    documents: DocumentRow;
    document_wants: WantRow;
    document_uploads: UploadRow;
  }
}
