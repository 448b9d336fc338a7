import * as fc from "fast-check";
import { bytesToHex, stringToHex } from "viem";

/** `FUZZ_SEED=7 FUZZ_SCALE=50` explores further than CI does. */
export const runs = (count: number) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: count * Number(process.env.FUZZ_SCALE ?? 1),
});

export const ADDRESS = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
export const CIDS = [
  "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku",
  "QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH",
  "bafkqaat3pu",
  "f015500027b7d",
];

const SPLINTERS = [
  ..."\0\ud83d+-:.,;\"'\\{}[] \t\r\n\ufeff\u202e\u2028é😀",
  ...["\udc00", "\\u0000", "\\ud800", "__proto__", "constructor", "0x", "1e999", "-0", "NaN", "9".repeat(400), ADDRESS],
];
const splinter = fc.constantFrom(...SPLINTERS);

/** Lengths on both sides of each place where text is cut or refused. */
const edge = fc.constantFrom(69, 70, 99, 100, 199, 200, 249, 250, 251, 979, 980, 999, 7999, 8001);

export const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.string({ unit: splinter }),
  fc.tuple(edge, splinter).map(([length, last]) => "a".repeat(length) + last),
  fc
    .tuple(fc.constantFrom("", "a"), edge, splinter)
    .map(([first, length, unit]) => first + unit.slice(0, 2).repeat(length)),
);

/** One of the samples, after a few insertions, deletions and repetitions. */
export const mutated = (...samples: string[]) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(999), fc.nat(4), fc.oneof(splinter, fc.nat(9).map(String), fc.nat(120))), {
        maxLength: 3,
      }),
    )
    .map(([sample, edits]) =>
      edits.reduce((current, [place, length, edit]) => {
        const at = place % (current.length + 1);
        const middle = typeof edit === "number" ? current.slice(at, at + length).repeat(edit) : edit;
        return current.slice(0, at) + middle + current.slice(at + length);
      }, sample),
    );

/** JSON text, which can say more than `JSON.stringify` would. */
const jsonValue = fc.oneof(
  text.map((value) => JSON.stringify(value)),
  fc.json({ maxDepth: 2 }),
  fc.constantFrom("1e999", "-1e308", "1e308", "5e-324", "-0", "1.5", "9007199254740991", "1099511627775", '"1e21"'),
  fc.constantFrom('{"__proto__":{"polluted":1}}', '{"toString":null,"valueOf":null}', '{"length":1e9}'),
  fc.constantFrom(`${"[".repeat(20_000)}${"]".repeat(20_000)}`, `${'{"a":'.repeat(10_000)}1${"}".repeat(10_000)}`),
);

/** The JSON of a sound value in which about two parts, at any depth, are replaced, damaged or added. */
export function damaged(sound: object): fc.Arbitrary<string> {
  const parts = JSON.stringify(sound).split(",").length;
  const rarely = <Value>(usual: fc.Arbitrary<Value>, ...odd: fc.Arbitrary<Value>[]) =>
    fc.oneof({ arbitrary: usual, weight: parts }, { arbitrary: fc.oneof(...odd), weight: 2 });

  function within(value: unknown): fc.Arbitrary<string> {
    if (typeof value === "string") {
      const changed = mutated(value).map((other) => JSON.stringify(other));
      return rarely(fc.constant(JSON.stringify(value)), changed, jsonValue);
    }
    if (typeof value !== "object" || !value) return rarely(fc.constant(JSON.stringify(value)), jsonValue);
    if (Array.isArray(value))
      return rarely(
        fc.tuple(...value.map(within)).map((items) => `[${items}]`),
        jsonValue,
      );
    return rarely(fieldsOf(value), jsonValue);
  }
  function fieldsOf(value: object): fc.Arbitrary<string> {
    const fields = Object.entries(value).map(([key, field]) => within(field).map((json) => `"${key}":${json}`));
    const added = fc
      .tuple(fc.oneof(splinter, text), jsonValue)
      .map(([key, json]) => [`${JSON.stringify(key)}:${json}`]);
    return fc.tuple(fc.tuple(...fields), rarely(fc.constant([]), added)).map((all) => `{${all.flat()}}`);
  }
  return fieldsOf(sound);
}

const URL = "https://loans.example/a.png";
const DATA = {
  ...{ acta: URL, aimg: URL, asub: "Subject", amsg: "Message", silent: true, hidden: "1", urgency: "high", ttl: 60 },
  ...{ topic: "loan", etime: 9e9, index: "2-2-5", additionalMeta: { type: "0+1", data: "{}", domain: "loans" } },
};
const notification = { title: "Title", body: "Body" };

export const notificationJson = fc.oneof(
  damaged({ notification, data: { type: "1", ...DATA } }),
  damaged({ notification, data: { type: 3, category: 2, value: 5, ttl: 60, etime: 9e9 } }),
  damaged({ notification, data: { type: "4" }, recipients: [ADDRESS, `eip155:1:${ADDRESS}`] }),
  damaged({ notification, recipients: { [ADDRESS]: null } }),
);
export const profileJson = damaged({
  ...{ name: "Loans", info: "About", url: URL, icon: "data:image/png;base64,AAAA" },
  ...{ tags: ["defi", "loans"], aliasDetails: { "eip155:10": ADDRESS } },
});
export const draftJson = damaged({
  ...{ ...notification, to: [ADDRESS], link: URL, image: URL, silent: true, urgency: "low", ttl: 60, topic: "loan" },
  ...{ category: 1, value: 5, sendAt: "2040-01-31T09:00:00Z", expiresAt: 9e9 },
});

export const identityOf = (json: fc.Arbitrary<string>) =>
  fc.oneof(
    { arbitrary: json.map((document) => stringToHex(`2+${document}`)), weight: 6 },
    {
      arbitrary: mutated("0+1+Title+Body", '2+{"name":"A"}', ...CIDS.map((cid) => `1+${cid}`)).map((identity) =>
        stringToHex(identity),
      ),
      weight: 3,
    },
    { arbitrary: fc.uint8Array().map((bytes) => bytesToHex(bytes)), weight: 1 },
  );

export const caip = mutated(ADDRESS, `eip155:10:${ADDRESS}`, `did:pkh:eip155:999999999999999:${ADDRESS.toLowerCase()}`);
export const settings = mutated("3+1-1+2-1-5-1-10-1+3-0-2-4-0-9.5-0.5", "1+1-0");
export const choices = mutated("3+1-0+2-1-7+3-1-2.5-4", "1+1-1");

/** Hex data with a few bytes overwritten, and perhaps cut short. */
export const corrupted = (sound: fc.Arbitrary<`0x${string}`>) =>
  fc
    .tuple(
      sound,
      fc.array(fc.tuple(fc.nat(999), fc.constantFrom(0, 1, 0x20, 0x7f, 0xff)), { maxLength: 3 }),
      fc.nat(999),
    )
    .map(([hex, edits, length]) => {
      const bytes = Buffer.from(hex.slice(2), "hex");
      for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
      return bytesToHex(bytes.subarray(0, length));
    });
