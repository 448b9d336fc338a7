import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import * as fc from "fast-check";
import { BaseError, concat, encodeErrorResult, numberToHex, pad, size } from "viem";
import { readNotificationFile } from "../../cli/batch/file.ts";
import { InputError } from "../../cli/failure.ts";
import { readRecipientList } from "../../cli/recipients/list.ts";
import { readRequestHeader, readTransfer } from "../../relayer/bridge/messages.ts";
import { parseCid } from "../../relayer/documents/cid.ts";
import { timeFault } from "../../relayer/intake/checks.ts";
import { parseDraft } from "../../relayer/notifications/draft.ts";
import { parseAccount, parseCaip } from "../../sdk/address.ts";
import { readChannelProfile } from "../../sdk/channel-profile.ts";
import { describeRevert } from "../../sdk/contract-errors.ts";
import { FormatError } from "../../sdk/format-error.ts";
import { pushCoreAbi } from "../../sdk/generated/abi.ts";
import { decodeIdentity } from "../../sdk/identity.ts";
import { DEFAULT_LIMITS, readNotification } from "../../sdk/notification.ts";
import { decodeChannelSettings, decodeChoices } from "../../sdk/settings.ts";
import * as inputs from "./inputs.ts";

const { ADDRESS, corrupted, mutated, runs } = inputs;
const account = parseAccount(ADDRESS);
const folder = mkdtempSync(join(tmpdir(), "belfry-fuzz-"));
after(() => rmSync(folder, { recursive: true }));

/** PostgreSQL's jsonb refuses U+0000 and half a surrogate pair, and JSON has no infinity. */
function assertStorable(value: unknown): void {
  if (typeof value === "string") assert.ok(value.isWellFormed() && !value.includes("\0"), "text cannot be stored");
  if (typeof value === "number") assert.ok(Number.isFinite(value));
  if (typeof value === "object" && value) for (const part of Object.values(value)) assertStorable(part);
}

/** Each input is read into something storable, or refused with the parser's own error. Both must happen. */
function fuzz(name, arbitrary, parse, { Refusal = FormatError, count = 300 } = {}) {
  test(name, async () => {
    const seen = new Set();
    const property = fc.asyncProperty(arbitrary, async (input) => {
      try {
        assertStorable(await parse(input));
        seen.add("read");
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        assertStorable(error.message);
        assert.ok(error.message.length <= 1100, "the message repeats too much of the input");
        seen.add("refused");
      }
    });
    await fc.assert(property, runs(count));
    assert.deepEqual([...seen].sort(), ["read", "refused"]);
    assert.equal({}.polluted, undefined);
  });
}

const reading = (read) => (hex) => {
  const identity = decodeIdentity(hex);
  return "cid" in identity ? identity : read(identity.document);
};

fuzz(
  "notifications",
  inputs.identityOf(inputs.notificationJson),
  reading((document) => readNotification(document, { channel: account, recipient: account })),
);
fuzz("channel profiles", inputs.identityOf(inputs.profileJson), reading(readChannelProfile));
fuzz("settings", fc.tuple(inputs.settings, inputs.text), (texts) => decodeChannelSettings(...texts));
fuzz("choices", inputs.choices, decodeChoices);
fuzz("CAIP addresses", inputs.caip, parseCaip);
fuzz("CIDs", mutated(...inputs.CIDS), (text) => {
  const canonical = String(parseCid(text));
  assert.equal(String(parseCid(canonical)), canonical);
});
fuzz("drafts", inputs.draftJson, (json) => {
  const draft = parseDraft(JSON.parse(json), DEFAULT_LIMITS);
  timeFault({ sendAt: draft.sendAt, expiresAt: draft.notification.content.expiresAt }, 0);
  return draft;
});

test("a draft's refusal is not cut in the middle of a character", () => {
  for (const key of ["😀".repeat(600), `a${"😀".repeat(600)}`]) {
    assert.throws(
      () => parseDraft({ title: "Title", [key]: 1 }, DEFAULT_LIMITS),
      ({ message }) => message.isWellFormed(),
    );
  }
});

const message = (payload) => ({ wormholeChainId: 2, emitter: account, sequence: 0n, payload });
const header = concat(Array.from({ length: 12 }, () => pad("0x01")));
fuzz("request payloads", corrupted(fc.constant(header)), (payload) => readRequestHeader(message(payload)), {
  Refusal: BaseError,
});

test("an NTT message gives a digest only for the transfer that it holds", async () => {
  const transfer = concat([pad("0x07"), pad(account), "0x004f", pad("0x001e", { size: 79 })]);
  const length = numberToHex(size(transfer), { size: 2 });
  const sound = concat(["0x9945ff10", pad("0x01"), pad("0x02"), length, transfer, "0x0000"]);
  const digestOf = (payload) => readTransfer(message(payload))?.digest;
  assert.partialDeepStrictEqual(readTransfer(message(sound)), { id: 7n, sender: account.toLowerCase(), toChain: 30 });
  const property = fc.property(corrupted(fc.constant(sound)), (payload) => {
    if (digestOf(payload) === digestOf(sound)) assert.ok(payload.includes(transfer.slice(2)));
  });
  await fc.assert(property, runs(500));
});

test("revert data is put into words or passed over", async () => {
  const sound = [
    ["InvalidChannelState", [account, 2]],
    ["ChannelExpired", [account, 2_000_000_000n]],
    ["AmountTooLow", [1n, 2n]],
  ].map(([errorName, args]) => encodeErrorResult({ abi: pushCoreAbi, errorName, args }));
  for (const data of sound) assert.ok(describeRevert(data));
  const property = fc.property(corrupted(fc.constantFrom(...sound)), (data) => {
    assertStorable(describeRevert(data));
    assert.doesNotMatch(describeRevert(data) ?? "", /undefined|NaN/);
  });
  await fc.assert(property, runs(500));
  assert.doesNotMatch(describeRevert(`${sound[0].slice(0, -2)}ff`), /undefined/);
});

function readFile(content, encoding = "utf8") {
  const path = join(folder, "recipients.csv");
  writeFileSync(path, content, encoding);
  return readRecipientList(path, { limit: DEFAULT_LIMITS.recipients });
}

const file = mutated(
  `${ADDRESS}\n${account}\n`,
  `name,wallet\r\n"Doe, J",${ADDRESS}\r\nB,="${account}"\r\n`,
  `sep=;\nHolders\naddress;amount\neip155:1:${ADDRESS};1,5\n`,
);
fuzz(
  "recipient files",
  fc.tuple(file, fc.constantFrom("utf8", "utf16le", "latin1")),
  async ([content, encoding]) => {
    const { recipients } = await readFile(content, encoding);
    assert.ok(recipients.length > 0);
    for (const recipient of recipients) assert.match(recipient, /^0x[0-9a-f]{40}$/);
  },
  { Refusal: InputError, count: 150 },
);

fuzz(
  "notification files",
  mutated(
    `to,title,body,ttl\r\n${ADDRESS},Hi,"One,\r\ntwo",60\r\n"${account} ${account}",Both\r\n`,
    `Alerts\nTitle;To;Send at\nHi;="${account}";2030-01-31T09:00Z\n`,
    `{"to":"${ADDRESS}","title":"Hi"}\n{"to":["${account}"],"title":"Hi","silent":true}\n`,
  ),
  async (content) => {
    const path = join(folder, "notifications");
    writeFileSync(path, content);
    const { rows } = await readNotificationFile(path, { defaults: {}, key: "key" });
    for (const row of rows) assert.ok(row.reason || row.notification.to.length > 0, "a broadcast by accident");
  },
  { Refusal: InputError, count: 150 },
);

test("a file with ten times too many recipients is refused before any address is checked", async () => {
  const wrongChecksums = Array.from({ length: 100_000 }, (_, index) => `0xaB${String(index).padStart(38, "0")}`);
  await assert.rejects(readFile(wrongChecksums.join("\n")), /100,000 recipients, and the limit is 10,000/);
});

// A pattern that backtracks would need minutes for each of these, and the test would time out.
test("long runs that almost match are refused", async () => {
  for (const unit of ["0", "a", " ", "a.", "1,", "+", "-", "=", "#", '"', "0x", "eip155:"]) {
    const run = `${unit.repeat(200_000 / unit.length)}\u0001 !`;
    assert.throws(() => parseCaip(run), FormatError);
    assert.throws(() => parseCid(run), FormatError);
    assert.throws(() => decodeChoices(`1+${run}`), FormatError);
    assert.throws(() => parseDraft({ title: "Title", sendAt: run }, DEFAULT_LIMITS), FormatError);
    assert.equal(readChannelProfile({ icon: `data:image/png;base64,${run}` }).icon, undefined);
    await assert.rejects(readFile(run), InputError);
  }
});
