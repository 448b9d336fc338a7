import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { request } from "undici";
import { parseConfig } from "../../../relayer/config/config.ts";
import { loadConfig } from "../../../relayer/config/file.ts";
import { openSite } from "../../support/hubless.ts";
import { scratchFolder } from "../../support/process.ts";

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><rect width="2" height="1"/></svg>';
const NAME = `A&B "$&" <Lend>`;

const folder = scratchFolder();
const file = (name, content) => {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
};
mkdirSync(join(folder, "art"));
file("art/logo.svg", SVG);
copyFileSync("web/public/icon-512.png", join(folder, "art/icon.png"));

const site = await openSite();
after(() => site.stop());
const branding = { name: NAME, logo: "art/logo.svg", icon: "art/icon.png", color: "#36F" };
await site.start(await loadConfig(file("belfry.config.json", JSON.stringify({ branding }))));

async function get(path, headers = {}) {
  const answer = await request(`${site.url}/${path}`, { headers });
  return { status: answer.statusCode, headers: answer.headers, body: Buffer.from(await answer.body.arrayBuffer()) };
}
const page = (await get("")).body.toString();

test("scripts, styles and the page come compressed, in an encoding that the browser takes", async () => {
  const assets = page.match(/assets\/[^"]+/g);
  assert.ok([".js", ".css"].every((end) => assets.some((name) => name.endsWith(end))));
  for (const path of ["", "sw.js", "bell.js", "manifest.webmanifest", ...assets]) {
    const plain = await get(path);
    assert.deepEqual([plain.status, plain.headers["content-encoding"]], [200, undefined], path);
    for (const [accepted, encoding, decode] of [
      ["gzip, deflate, br, zstd", "br", brotliDecompressSync],
      ["br;q=0, gzip", "gzip", gunzipSync],
      ["gzip;q=0", undefined, (body) => body],
    ]) {
      const { headers, body } = await get(path, { "accept-encoding": accepted });
      assert.deepEqual([headers["content-encoding"], headers.vary], [encoding, "accept-encoding"], path);
      assert.ok(decode(body).equals(plain.body), path);
    }
    assert.equal((await get(path, { "if-none-match": plain.headers.etag })).status, 304, path);
    assert.match(plain.headers["cache-control"], assets.includes(path) ? /immutable/ : /^no-cache$/);
  }
});

test("what is not a file of the app is not found, and that answer is not cached", async () => {
  for (const path of ["assets", "assets/", "assets/none.js", "v1/none", "..%2Fbell%2Fbell.js", "brand/logo.png"]) {
    const { status, headers } = await get(path);
    assert.deepEqual([status, headers["cache-control"]], [404, "no-store"], path);
  }
});

describe("branding", () => {
  test("names the page, the manifest and the Home Screen icon", async () => {
    assert.ok(page.includes("<title>A&#38;B &#34;$&#38;&#34; &#60;Lend&#62;</title>"));
    assert.ok(page.includes('content="#3366ff"'));
    assert.doesNotMatch(page, /Belfry/);

    const { name, short_name, icons } = JSON.parse((await get("manifest.webmanifest")).body);
    assert.deepEqual([name, short_name, icons.map(({ sizes }) => sizes)], [NAME, NAME, ["512x512"]]);
    const linked = ["icon", "apple-touch-icon"].map(
      (rel) => new RegExp(`rel="${rel}" href="\\./([^"]+)`).exec(page)[1],
    );
    for (const path of [icons[0].src, ...linked]) {
      assert.ok((await get(path)).body.equals(readFileSync("web/public/icon-512.png")), path);
    }

    const { headers, body } = await get(/name="brand-logo" content="([^"]+)/.exec(page)[1]);
    assert.deepEqual([headers["content-type"], body.toString()], ["image/svg+xml", SVG]);
    assert.match(headers["content-security-policy"], /sandbox/);
  });

  test("takes one square PNG for both pictures", () => {
    for (const key of ["logo", "icon"]) {
      const { logo, icon } = parseConfig({ ...site.base, branding: { [key]: "web/public/icon-192.png" } }).branding;
      assert.deepEqual([logo.pixels.width, icon.pixels.width], [192, 192]);
    }
  });

  test("says what is wrong with it", () => {
    for (const [given, fault] of [
      [{ color: "blue" }, /colour in hex/],
      [{ color: "#3366ff80" }, /no transparency/],
      [{ colour: "#3366ff" }, /Unrecognized key/],
      [{ name: " " }, /branding.name/],
      [{ logo: "https://loans.example/logo.png" }, /path of a file/],
      [{ logo: join(folder, "none.png") }, /no file at .*none.png/],
      [{ logo: folder }, /no file at/],
      [{ logo: file("photo.png", Buffer.from("ffd8ffe0", "hex")) }, /neither a PNG nor an SVG/],
      [{ logo: file("page.svg", `<html>${SVG}</html>`) }, /neither a PNG nor an SVG/],
      [{ logo: file("inline.svg", "<svg></svg>") }, /xmlns/],
      [{ logo: file("large.svg", SVG.padEnd(2 ** 20 + 1)) }, /limit is 1048576/],
      [{ logo: join(folder, "art/logo.svg") }, /Home Screen needs a square PNG.*\n.*branding.icon/],
      [{ icon: "web/public/apple-touch-icon.png" }, /at least 192 pixels/],
    ]) {
      assert.throws(() => parseConfig({ ...site.base, branding: given }), fault);
    }
  });
});

test("an operator's account must be an address, on a chain that is followed", () => {
  const address = `0x${"1".repeat(40)}`;
  for (const [accounts, fault] of [
    [address, /Must be a list/],
    [["ops.eth"], /is not an address/],
    [[`eip155:10:${address}`], /Chain 10 is not among the chains/],
  ]) {
    assert.throws(() => parseConfig({ ...site.base, operator: { accounts } }), fault);
  }
});
