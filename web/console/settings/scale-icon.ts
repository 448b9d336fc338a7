import { FormatError } from "../../../sdk/index.ts";

/** In pixels: sharp at the size of an inbox's icons on a dense screen. */
const SIDE = 128;

/** The middle square of an image, scaled down, as a `data:` URL. */
export async function scaleIcon(file: File): Promise<string> {
  const image = await createImageBitmap(file).catch((cause) => {
    throw new FormatError(`${file.name} could not be read as an image. Choose a PNG, JPEG, WebP or GIF.`, { cause });
  });
  const square = Math.min(image.width, image.height);
  const side = Math.min(square, SIDE);
  const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser does not let the page scale images. Allow it to use a canvas.");
  context.imageSmoothingQuality = "high";
  context.drawImage(image, (image.width - square) / 2, (image.height - square) / 2, square, square, 0, 0, side, side);
  image.close();
  // A browser that cannot write WebP gives PNG.
  return canvas.toDataURL("image/webp", 0.9);
}
