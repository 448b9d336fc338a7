import assert from "node:assert/strict";
import { createECDH, ECDH } from "node:crypto";
import { describe, test } from "node:test";
import * as fc from "fast-check";
import ece from "http_ece";
import { decrypt } from "../../../../devnet/push-service/decrypt.ts";
import {
  createEncryptor,
  encryptRecord,
  MAX_PAYLOAD_BYTES,
  primitivesOf,
} from "../../../../relayer/transports/webpush/encryption.ts";

/** RFC 8291, section 5 and appendix A. */
const example = {
  text: "When I grow up, I want to be a watermelon",
  ownScalar: Buffer.from("yfWPiYE-n46HLnH0KqZOF1fJJU3MYrct3AELtAQ-oRw", "base64url"),
  receiver: pairOf(Buffer.from("q1dXpw3UpT5VOmu_cf_v6ih07Aems3njxI-JWgLcM94", "base64url")),
  keys: {
    p256dh: "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4",
    auth: "BTBZMqHH6r4Tts7J_aSIgg",
  },
  salt: Buffer.from("DGv6ra1nlYgDCS1FRnbzlw", "base64url"),
  body:
    "DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK6PBru3jl" +
    "7A_yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN",
};

function pairOf(scalar: Uint8Array) {
  const pair = createECDH("prime256v1");
  pair.setPrivateKey(scalar);
  return pair;
}

test("the local push service decrypts the example in RFC 8291", () => {
  const auth = Buffer.from(example.keys.auth, "base64url");
  assert.equal(decrypt(Buffer.from(example.body, "base64url"), example.receiver, auth).toString(), example.text);
});

for (const engine of ["native", "node:crypto"] as const)
  describe(engine, () => {
    const encrypt = createEncryptor(engine);

    test("encryption reproduces the example in RFC 8291", () => {
      const { text, keys, ownScalar, salt } = example;
      const parameters = { primitives: primitivesOf(engine), ownScalar, salt, paddedSize: text.length };
      assert.equal(encryptRecord(Buffer.from(text), keys, parameters).toString("base64url"), example.body);
      assert.notEqual(
        encrypt(Buffer.from(text), keys).toString("hex", 21, 86),
        Buffer.from(example.body, "base64url").toString("hex", 21, 86),
      );
    });

    test("any payload for any device round-trips through http_ece and the local decryptor", async () => {
      const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
      const payloads = fc.oneof(
        fc.uint8Array({ maxLength: MAX_PAYLOAD_BYTES, size: "max" }),
        // Bytes that look like padding and delimiters.
        fc.uint8Array({ max: 2 }),
        fc.constantFrom(0, 255, 256, 257, MAX_PAYLOAD_BYTES).chain(bytes),
      );
      const property = fc.property(payloads, bytes(31), bytes(16), (content, scalar, secret) => {
        const [payload, auth] = [Buffer.from(content), Buffer.from(secret)];
        const receiver = pairOf(Buffer.of(1, ...scalar));
        const body = encrypt(payload, { p256dh: receiver.getPublicKey("base64url"), auth: auth.toString("base64url") });
        assert.deepEqual(ece.decrypt(body, { version: "aes128gcm", privateKey: receiver, authSecret: auth }), payload);
        assert.deepEqual(decrypt(body, receiver, auth), payload);
      });
      await fc.assert(property, { seed: 8291, numRuns: 200 });
    });

    test("every message has its own key and salt", () => {
      const bodies = Array.from({ length: 600 }, () => encrypt(Buffer.from("same"), example.keys));
      assert.equal(new Set(bodies.map((body) => body.toString("hex", 0, 16))).size, bodies.length);
      assert.equal(new Set(bodies.map((body) => body.toString("hex", 21, 86))).size, bodies.length);
    });

    test("padding hides the exact length, and small bodies stay small", () => {
      const sizes = [0, 256, 257, 512, 1000, 2000, 2800].map(
        (size) => encrypt(Buffer.alloc(size), example.keys).length,
      );
      assert.deepEqual(sizes, [359, 359, 615, 615, 1127, 2151, 2903]);
      assert.throws(() => encrypt(Buffer.alloc(2801), example.keys), /2801 bytes; the limit is 2800/);
    });

    test("a key that is no uncompressed point on the curve is refused, and the next message is unharmed", async () => {
      const point = example.receiver.getPublicKey();
      const flipped = fc
        .nat(65 * 8 - 1)
        .map((bit) => point.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)));
      const otherForms = ["compressed", "hybrid"].map((form) =>
        ECDH.convertKey(point, "prime256v1", undefined, undefined, form),
      );
      const edges = [
        Buffer.of(),
        Buffer.of(0),
        Buffer.alloc(65).fill(4, 0, 1),
        Buffer.alloc(65, 255).fill(4, 0, 1),
        Buffer.of(...point, 0),
      ];
      const auth = Buffer.from(example.keys.auth, "base64url");
      const refuses = (bad: Uint8Array) => {
        const device = { ...example.keys, p256dh: Buffer.from(bad).toString("base64url") };
        assert.throws(() => encrypt(Buffer.from("a"), device), /no point on the P-256 curve/);
        assert.equal(decrypt(encrypt(Buffer.from("b"), example.keys), example.receiver, auth).toString(), "b");
      };
      for (const bad of [...otherForms, ...edges]) refuses(bad);
      await fc.assert(fc.property(fc.oneof(flipped, fc.uint8Array({ maxLength: 200 })), refuses), {
        seed: 8291,
        numRuns: 100,
      });
    });

    test("an auth secret of another length is refused", () => {
      for (const length of [0, 15, 17, 600]) {
        const device = { ...example.keys, auth: Buffer.alloc(length).toString("base64url") };
        assert.throws(() => encrypt(Buffer.from("a"), device), new RegExp(`has ${length} bytes, not 16`));
      }
    });
  });
