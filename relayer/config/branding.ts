import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { z } from "zod";
import { parsedBy } from "../support/parsed-by.ts";

const MOST_BYTES = 2 ** 20;
/** Android installs no app with a smaller icon. */
const LEAST_ICON_PIXELS = 192;
const ICON = `a square PNG of at least ${LEAST_ICON_PIXELS} pixels`;
/** The signature, and the start of the header chunk, whose width and height follow (PNG, section 11.2.1). */
const PNG_START = Buffer.from("89504e470d0a1a0a0000000d49484452", "hex");

export interface Picture {
  content: Buffer;
  /** An SVG has none. */
  pixels?: { width: number; height: number };
}

function readPicture(path: string): Picture {
  if (/^(https?|data|ipfs):/i.test(path))
    throw new Error("Must be the path of a file. Save the image beside the config");
  const file = statSync(path, { throwIfNoEntry: false });
  if (!file?.isFile()) throw new Error(`There is no file at ${resolve(path)}`);
  if (file.size > MOST_BYTES) throw new Error(`${path} has ${file.size} bytes, and the limit is ${MOST_BYTES}`);

  const content = readFileSync(path);
  if (content.length >= 24 && content.subarray(0, PNG_START.length).equals(PNG_START)) {
    return { content, pixels: { width: content.readUInt32BE(16), height: content.readUInt32BE(20) } };
  }
  const text = content.toString();
  if (/<html[\s>]/i.test(text) || !/<svg[\s>]/.test(text)) throw new Error(`${path} is neither a PNG nor an SVG`);
  if (text.includes("http://www.w3.org/2000/svg")) return { content };
  throw new Error(`Browsers show an SVG file only with xmlns="http://www.w3.org/2000/svg". Add that to ${path}`);
}

function isIcon({ pixels }: Picture): boolean {
  return pixels !== undefined && pixels.width === pixels.height && pixels.width >= LEAST_ICON_PIXELS;
}

/** Reads `#36f` or `#3366FF` into `#3366ff`. */
function readColor(text: string): string {
  const [, digits] = /^#?([\da-f]{3}|[\da-f]{6})$/.exec(text.trim().toLowerCase()) ?? [];
  if (!digits) throw new Error('Must be a colour in hex, with no transparency, such as "#3366ff"');
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
}

export const brandingSettings = z
  .strictObject({
    name: z.string().trim().min(1).max(40).optional(),
    /** The path of a PNG or an SVG, shown beside the name. By default the icon. */
    logo: parsedBy(readPicture).optional(),
    /** The path of the picture for the Home Screen and the browser's tab. By default the logo. */
    icon: parsedBy(readPicture).refine(isIcon, `Must be ${ICON}`).optional(),
    color: parsedBy(readColor).optional(),
  })
  .refine(({ logo, icon }) => !logo || icon || isIcon(logo), {
    path: ["icon"],
    error: `A phone's Home Screen needs ${ICON}, and the logo is not one. Give one here`,
  })
  .transform(({ logo, icon, ...rest }) => ({ ...rest, logo: logo ?? icon, icon: icon ?? logo }))
  .prefault({});

export type Branding = z.output<typeof brandingSettings>;
