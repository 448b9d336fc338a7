import { execFile, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../support/process.ts";

/** A palette makes a screenshot about a third of the size. */
export const AS_SMALL_PNG = ["+repage", "-strip", "+dither", "-colors", "256", "-quality", "90", "PNG8:-"];

export const withoutImageMagick = (): false | string =>
  spawnSync("convert", ["-version"]).status !== 0 &&
  "ImageMagick is not installed. Get it with `apt install imagemagick`.";

export async function convert(...args: string[]): Promise<Buffer> {
  return (await promisify(execFile)("convert", args, { encoding: "buffer" })).stdout;
}

/** Joins screenshots from left to right, in a frame that sets them off from a light or a dark page. */
export function framed(...screenshots: Uint8Array[]): Promise<Buffer> {
  const folder = scratchFolder();
  const files = screenshots.map((screenshot, index) => {
    const file = join(folder, `${index}.png`);
    writeFileSync(file, screenshot);
    return file;
  });
  return convert(...files, "-bordercolor", "#dad5ca", "-border", "10", "+append", "-border", "10", ...AS_SMALL_PNG);
}
