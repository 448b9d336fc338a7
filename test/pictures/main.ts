// Makes the pictures in docs/images/, or with arguments only those that they name.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { withoutChromium } from "../support/chromium.ts";
import { withoutFirefox } from "../support/firefox.ts";
import { without } from "../support/prerequisite.ts";
import { productionLayout, requestSequence } from "./diagrams.ts";
import { withoutImageMagick } from "./image-magick.ts";
import { notification } from "./notification.ts";
import { bell, deliveryLog, inbox } from "./screenshots.ts";

const FOLDER = join(import.meta.dirname, "../../docs/images");

const PICTURES: Record<string, { make(): string | Promise<Buffer>; needs: (() => false | string)[] }> = {
  "cross-chain-request.svg": { make: requestSequence, needs: [] },
  "production.svg": { make: productionLayout, needs: [] },
  "inbox.png": { make: inbox, needs: [withoutChromium, withoutImageMagick] },
  "bell.png": { make: bell, needs: [withoutChromium, withoutImageMagick] },
  "delivery-log.png": { make: deliveryLog, needs: [withoutChromium, withoutImageMagick] },
  "notification.png": { make: notification, needs: [withoutFirefox, () => without("Xvfb"), withoutImageMagick] },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES);
const problems = names.flatMap((name) =>
  Object.hasOwn(PICTURES, name)
    ? PICTURES[name].needs.flatMap((lacks) => lacks() || [])
    : `There is no picture "${name}". Choose from ${Object.keys(PICTURES).join(", ")}.`,
);
if (problems.length > 0) {
  console.error([...new Set(problems)].join("\n"));
  process.exit(1);
}

for (const name of names) {
  const picture = await PICTURES[name].make();
  writeFileSync(join(FOLDER, name), picture);
  console.log(`docs/images/${name}: ${Math.ceil(Buffer.byteLength(picture) / 1024)} KiB`);
}
