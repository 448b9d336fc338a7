import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import * as dagPb from "@ipld/dag-pb";
import { UnixFS } from "ipfs-unixfs";
import { DAG_PB } from "../../../relayer/documents/cid.ts";
import { notificationPayload } from "../../../relayer/transports/webpush/payload.ts";
import { newKey, openSite } from "../../support/hubless.ts";
import { eventually } from "../../support/wait.ts";
import { honest, startGateway } from "../documents/gateway.ts";

const read = (name) => readFileSync(new URL(`../../../web/public/${name}`, import.meta.url));
const [png, svg] = [read("icon-192.png"), read("icon.svg")];
const padded = (length) => Buffer.concat([png], length);
const inline = (bytes, type = "png") => `data:image/${type};base64,${Buffer.from(bytes).toString("base64")}`;

/** What drawing programs and licences put before an SVG's root. */
const prologues = {
  entities:
    '<?xml version="1.0"?>\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [\n<!ENTITY a "b">\n]>\n',
  comment: "<!-- By Ann <ann@loans.test>, 2026 -->\n",
  licence: `<!-- ${"Permission is granted. ".repeat(200)} -->`,
};

const [site, gateway] = [await openSite(), await startGateway()];
const Links = [{ Name: "our logo.png", Hash: gateway.put(png) }];
const folder = gateway.put(dagPb.encode({ Data: new UnixFS({ type: "directory" }).marshal(), Links }), DAG_PB);
const icons = {
  inline: inline(png),
  mislabelled: inline(png, "svg+xml"),
  svg: inline(svg, "svg+xml"),
  ipfs: `ipfs://${gateway.add(padded(300_000), 0)}`,
  inFolder: `ipfs://ipfs/${folder}/our%20logo.png`,
  slow: `ipfs://${gateway.put(padded(20_000))}`,
  https: "https://loans.test/icon.png",
  none: undefined,
  ...Object.fromEntries(Object.entries(prologues).map(([name, text]) => [name, inline(text + svg, "svg+xml")])),
  commentedOut: inline("<!-- > <svg > --><html>"),
  unclosed: inline("<!-- <?a <!DOCTYPE [".repeat(20_000)),
  page: inline("<html><script>alert(1)</script><svg >"),
  pageOnIpfs: `ipfs://${gateway.put("<!doctype html><script>alert(1)</script>")}`,
  large: `ipfs://${gateway.add(padded(600_000), 1)}`,
  largeInline: inline(padded(600_000)),
  notInFolder: `ipfs://${folder}/other.png`,
  noCid: `ipfs://${"x".repeat(46)}`,
  missing: "ipfs://QmTnX1R5EPHNWaU7JsqBtYfevhHhMjiFqkKJhGQy5SWB55",
};
const owners = Object.fromEntries(Object.keys(icons).map((name) => [name, newKey()]));
await site.start({
  channels: Object.entries(icons).map(([name, icon]) => ({ address: owners[name].address, name, icon })),
  ipfs: { gateways: [gateway.url] },
  limits: { identityBytes: 2 ** 20 },
});
after(() => site.stop().then(gateway.stop));

const get = (name, headers = {}) => fetch(`${site.url}/v1/channels/${owners[name].address}/icon`, { headers });
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());

test("a push names an inline or IPFS icon by a URL of the relayer, which may be cached for good", async () => {
  const pushedIcon = async (name) => {
    const { device } = await site.subscriber(owners[name].address);
    await site.clientOf(owners[name]).send(owners[name].address, { title: "Paid" });
    return JSON.parse((await device.next()).text).notification.icon;
  };
  for (const [name, expected] of Object.entries({ inline: png, ipfs: padded(300_000), inFolder: png })) {
    const url = await pushedIcon(name);
    assert.ok(url.startsWith(site.url), url);
    const response = await fetch(url);
    assert.ok(expected.equals(await bytesOf(response)), name);
    assert.match(response.headers.get("cache-control"), /immutable/);
  }
  assert.deepEqual([await pushedIcon("https"), await pushedIcon("none")], [icons.https, undefined]);

  const { headers } = await get("inline");
  assert.equal(headers.get("cache-control"), "public, max-age=300");
  assert.equal((await get("inline", { "if-none-match": headers.get("etag") })).status, 304);
});

test("the bytes decide the type, and an SVG cannot run", async () => {
  assert.equal((await get("mislabelled")).headers.get("content-type"), "image/png");
  for (const name of Object.keys(prologues)) {
    assert.equal((await get(name)).headers.get("content-type"), "image/svg+xml", name);
  }
  const headers = Object.fromEntries((await get("svg")).headers);
  assert.partialDeepStrictEqual(headers, {
    "content-type": "image/svg+xml",
    "content-disposition": "attachment",
    "x-content-type-options": "nosniff",
  });
  assert.match(headers["content-security-policy"], /^default-src 'none';.* sandbox$/);
});

test("what is no image, is too large or is somewhere else is refused with its reason", async () => {
  for (const [name, expected] of Object.entries({
    https: /404 icon-unknown/,
    none: /404 icon-unknown/,
    page: /404 icon-invalid.*not a PNG/,
    commentedOut: /404 icon-invalid.*not a PNG/,
    unclosed: /404 icon-invalid.*not a PNG/,
    pageOnIpfs: /404 icon-invalid.*not a PNG/,
    large: /404 icon-invalid.*limit of 524288/,
    largeInline: /404 icon-invalid.*limit of 524288/,
    notInFolder: /404 icon-invalid.*other.png/,
    noCid: /404 icon-invalid.*not a CID/,
    missing: /503 icon-unavailable/,
  })) {
    const { status, code, detail } = await (await get(name)).json();
    assert.match(`${status} ${code} ${detail}`, expected, name);
  }
  const asked = gateway.requests.length;
  for (const name of ["missing", "large", "pageOnIpfs"]) await get(name);
  assert.equal(gateway.requests.length, asked);
});

test("a slow gateway is asked once, holds up no request for long, and its answer is kept", async () => {
  const held = Promise.withResolvers();
  gateway.answer = (response, block) => void held.promise.then(() => honest(response, block));
  const asked = gateway.requests.length;
  const answers = await Promise.all(Array.from({ length: 20 }, () => get("slow")));
  assert.deepEqual(new Set(answers.map(({ status }) => status)), new Set([503]));
  held.resolve();
  await eventually(async () => (await get("slow")).ok);
  assert.equal(gateway.requests.length, asked + 1);
});

test("pictures give way before a push outgrows its limit", () => {
  const link = (length) => "https://loans.test/".padEnd(length, "x");
  const { address } = owners.inline;
  const entry = {
    id: "1".repeat(80),
    channel: address,
    channelName: "n".repeat(100),
    title: "Paid",
    body: "b".repeat(4000),
  };
  const pushed = { entry: { ...entry, image: link(150) }, channelIcon: link(200) };
  for (const [maxBytes, hasImage] of [
    [1000, false],
    [2800, true],
  ]) {
    const payload = notificationPayload(pushed, { inboxUrl: site.url, home: link(250), maxBytes, account: address });
    const { title, image } = JSON.parse(payload).notification;
    assert.ok(Buffer.byteLength(payload) <= maxBytes);
    assert.deepEqual([title, Boolean(image)], ["Paid", hasImage]);
  }
});
