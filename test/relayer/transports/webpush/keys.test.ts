import assert from "node:assert/strict";
import { ECDH, generateKeyPairSync } from "node:crypto";
import { test } from "node:test";
import {
  checkVapidSubject,
  generateVapidKey,
  parseDeviceKeys,
  parseVapidKey,
  vapidSigningKey,
} from "../../../../relayer/transports/webpush/keys.ts";
import { VapidSigner } from "../../../../relayer/transports/webpush/vapid.ts";

const device = {
  p256dh: "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4",
  auth: "BTBZMqHH6r4Tts7J_aSIgg",
};
const respell = (text: string, encoding: BufferEncoding) => Buffer.from(text, "base64url").toString(encoding);
const claimsOf = (header: string) => JSON.parse(respell(header.split(".")[1], "utf8"));

test("device keys are read in either alphabet, with or without padding", () => {
  const standard = { p256dh: respell(device.p256dh, "base64"), auth: respell(device.auth, "base64") };
  for (const keys of [device, standard, { p256dh: `${device.p256dh}=`, auth: `${device.auth}==\n` }]) {
    assert.deepEqual(parseDeviceKeys(keys), device);
  }
});

test("device keys are read as hex, compressed, or as a SubjectPublicKeyInfo", () => {
  const { publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const spki = publicKey.export({ type: "spki", format: "der" });
  const point = spki.subarray(-65);
  const compressed = ECDH.convertKey(point, "prime256v1", undefined, "base64", "compressed");
  const expected = { p256dh: point.toString("base64url"), auth: device.auth };
  for (const p256dh of [spki.toString("base64"), compressed, point.toString("hex"), `0x${point.toString("hex")}`]) {
    assert.deepEqual(parseDeviceKeys({ p256dh, auth: respell(device.auth, "hex") }), expected);
  }
});

test("device keys that cannot work are refused with the cause", () => {
  assert.throws(() => parseDeviceKeys({ ...device, p256dh: device.p256dh.replace("BCVx", "BCVy") }), /not a point/);
  assert.throws(() => parseDeviceKeys({ ...device, p256dh: "AA" }), /\(1 bytes\) is not a point/);
  assert.throws(() => parseDeviceKeys({ ...device, p256dh: `${device.p256dh}!` }), /p256dh is not base64/);
  assert.throws(() => parseDeviceKeys({ ...device, auth: "" }), /auth is not base64/);
  assert.throws(() => parseDeviceKeys({ ...device, auth: "AAAA" }), /auth has 3 bytes, not 16/);
});

test("a VAPID key is read in every common format", () => {
  const key = generateVapidKey();
  const object = vapidSigningKey(key);
  const pem = object.export({ type: "pkcs8", format: "pem" }).toString();
  const sec1 = object.export({ type: "sec1", format: "pem" });
  const spellings = [
    key.privateKey,
    `\ufeff"${key.privateKey}"\r\n`,
    respell(key.privateKey, "base64"),
    respell(key.privateKey, "hex"),
    `0x${respell(key.privateKey, "hex").toUpperCase()}`,
    `00${respell(key.privateKey, "hex")}`,
    pem,
    pem.replaceAll("\n", "\\n"),
    pem.replaceAll("\n", "\r\n  "),
    `-----BEGIN EC PARAMETERS-----\nBggqhkjOPQMBBw==\n-----END EC PARAMETERS-----\n${sec1}`,
    JSON.stringify(object.export({ format: "jwk" })),
    JSON.stringify(key),
    object.export({ type: "pkcs8", format: "der" }).toString("base64"),
    object.export({ type: "sec1", format: "der" }).toString("base64url"),
  ];
  for (const text of spellings) assert.deepEqual(parseVapidKey(text), key, text);
});

test("a scalar that starts with a zero byte keeps its 32 bytes", () => {
  const short = Buffer.alloc(31, 7);
  const full = Buffer.of(0, ...short).toString("base64url");
  for (const text of [full, short.toString("base64url"), short.toString("hex").slice(1)]) {
    assert.equal(parseVapidKey(text).privateKey, full);
  }
  for (let i = 0; i < 2000; i++) assert.equal(generateVapidKey().privateKey.length, 43);
});

test("a wrong VAPID key is refused with the cause, and never quoted", () => {
  const key = generateVapidKey();
  const otherCurve = generateKeyPairSync("ec", { namedCurve: "secp256k1" }).privateKey;
  const cases: [string, RegExp][] = [
    [key.publicKey, /public half/],
    [key.privateKey.slice(0, 20), /15 bytes, not 32/],
    ["\n", /is empty/],
    [Buffer.from(key.privateKey, "utf16le").toString(), /UTF-16/],
    ["not a key", /not base64/],
    ["0".repeat(64), /outside the range/],
    [otherCurve.export({ type: "pkcs8", format: "pem" }).toString(), /secp256k1/],
    [JSON.stringify(otherCurve.export({ format: "jwk" })), /secp256k1/],
    [`{"privateKey": "${key.privateKey}"`, /does not parse/],
    [JSON.stringify({ ...key, publicKey: device.p256dh }), /does not belong/],
  ];
  for (const [text, cause] of cases) {
    assert.throws(
      () => parseVapidKey(text),
      ({ message }: Error) => cause.test(message) && !message.includes(key.privateKey.slice(0, 20)),
    );
  }
});

test("subjects that Apple refuses are refused", () => {
  const refused = ["mailto:me@localhost", "https://localhost", "me@example.com", "mailto: <me@example.com>", ""];
  for (const subject of [...refused, "http://example.com", "https://127.0.0.1"]) {
    assert.throws(() => checkVapidSubject(subject), /Write it like/, subject);
  }
  for (const subject of ["mailto:ops+push@example.com", "https://example.com/contact"]) {
    assert.doesNotThrow(() => checkVapidSubject(subject));
  }
});

test("a token names its own origin, lasts 12 hours, and is reused for two", (t) => {
  t.mock.timers.enable({ apis: ["Date"], now: 1_800_000_000_000 });
  const signer = new VapidSigner(generateVapidKey(), "mailto:ops@example.com");
  const first = signer.authorization("https://a.test");
  const exp = 1_800_000_000 + 12 * 3600;
  assert.deepEqual(claimsOf(first), { aud: "https://a.test", exp, sub: "mailto:ops@example.com" });
  assert.equal(claimsOf(signer.authorization("https://b.test")).aud, "https://b.test");

  t.mock.timers.tick(2 * 3600_000 - 1000);
  assert.equal(signer.authorization("https://a.test"), first);
  t.mock.timers.tick(1000);
  assert.equal(claimsOf(signer.authorization("https://a.test")).exp, exp + 2 * 3600);
});
