import type { Branding } from "../config/branding.ts";

const escaped = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const logoName = ({ logo }: Branding): string => (logo?.pixels ? "brand/logo.png" : "brand/logo.svg");
const ICON_NAME = "brand/icon.png";

/** The operator's pictures, by the names under which they are served. */
export function brandFiles(branding: Branding): [name: string, content: Buffer][] {
  const { logo, icon } = branding;
  if (!logo || !icon) return [];
  return [
    [logoName(branding), logo.content],
    [ICON_NAME, icon.content],
  ];
}

/** The app reads its name, logo and colour from the page, so it never shows Belfry's first. */
function brandPage(page: string, branding: Branding): string {
  const { name, logo, color } = branding;
  const tags = Object.entries({
    "application-name": name,
    "brand-logo": logo && logoName(branding),
    "brand-color": color,
  })
    .map(([key, value]) => (value ? `<meta name="${key}" content="${escaped(value)}">` : ""))
    .join("");
  const withIcon = logo
    ? page.replace(/<link rel="(icon|apple-touch-icon)"[^>]*>/g, `<link rel="$1" href="./${ICON_NAME}">`)
    : page;
  return withIcon.replace("<title>Belfry</title>", () => `<title>${escaped(name ?? "Belfry")}</title>${tags}`);
}

function brandManifest(manifest: string, { name, icon }: Branding): string {
  const size = icon?.pixels?.width;
  return JSON.stringify({
    ...JSON.parse(manifest),
    ...(name && { name, short_name: name }),
    ...(size && { icons: [{ src: ICON_NAME, sizes: `${size}x${size}`, type: "image/png" }] }),
  });
}

/** One of the app's built files, as it is served. */
export function branded(name: string, content: Buffer, branding: Branding): Buffer {
  if (name === "index.html") return Buffer.from(brandPage(content.toString(), branding));
  return name === "manifest.webmanifest" ? Buffer.from(brandManifest(content.toString(), branding)) : content;
}
