import type { Account } from "../../sdk/address.ts";

/** A notification that was being pushed when it was withdrawn or refused, and whom it was for then. */
interface AbsenceRow {
  notification_id: string;
  audience: Account[];
}

declare module "../db/database.ts" {
  interface Tables {
    absences: AbsenceRow;
  }
}
