import { chain } from "./001-chain.ts";
import { registry } from "./002-registry.ts";
import { accounts } from "./003-accounts.ts";
import { notifications } from "./004-notifications.ts";
import { delivery } from "./005-delivery.ts";
import { transactions } from "./006-transactions.ts";
import { bridge } from "./007-bridge.ts";
import { sponsor } from "./008-sponsor.ts";
import { reading } from "./009-reading.ts";
import { documents } from "./010-documents.ts";
import { apiKeys } from "./011-api-keys.ts";
import { pushCompat } from "./012-push-compat.ts";
import { triggers } from "./013-triggers.ts";
import { processes } from "./014-processes.ts";
import { absences } from "./015-absences.ts";
import { eventOrder } from "./016-event-order.ts";
import { counters } from "./017-counters.ts";
import { clocks } from "./018-clocks.ts";
import { subtotals } from "./019-subtotals.ts";
import { walletsAndNames } from "./020-wallets-and-names.ts";
import { sets } from "./021-sets.ts";
import { reopened } from "./022-reopened.ts";
import { receipts } from "./023-receipts.ts";
import { nonceAge } from "./024-nonce-age.ts";
import { proofEvents } from "./025-proof-events.ts";
import { destinations } from "./026-destinations.ts";
import { pairings } from "./027-pairings.ts";
import { webAssets } from "./028-web-assets.ts";
import { contracts } from "./029-contracts.ts";
import { sites } from "./030-sites.ts";
import { activity } from "./031-activity.ts";
import { reach } from "./032-reach.ts";
import { homesAndIcons } from "./033-homes-and-icons.ts";

/** The schema, as lists of statements in the order they run. A released migration never changes: add another. */
export const migrations: Record<string, string[]> = {
  "001-chain": chain,
  "002-registry": registry,
  "003-accounts": accounts,
  "004-notifications": notifications,
  "005-delivery": delivery,
  "006-transactions": transactions,
  "007-bridge": bridge,
  "008-sponsor": sponsor,
  "009-reading": reading,
  "010-documents": documents,
  "011-api-keys": apiKeys,
  "012-push-compat": pushCompat,
  "013-triggers": triggers,
  "014-processes": processes,
  "015-absences": absences,
  "016-event-order": eventOrder,
  "017-counters": counters,
  "018-clocks": clocks,
  "019-subtotals": subtotals,
  "020-wallets-and-names": walletsAndNames,
  "021-sets": sets,
  "022-reopened": reopened,
  "023-receipts": receipts,
  "024-nonce-age": nonceAge,
  "025-proof-events": proofEvents,
  "026-destinations": destinations,
  "027-pairings": pairings,
  "028-web-assets": webAssets,
  "029-contracts": contracts,
  "030-sites": sites,
  "031-activity": activity,
  "032-reach": reach,
  "033-homes-and-icons": homesAndIcons,
};
