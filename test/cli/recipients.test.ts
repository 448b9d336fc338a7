import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { InputError } from "../../cli/failure.ts";
import { readRecipientList } from "../../cli/recipients/list.ts";
import { scratchFolder } from "../support/process.ts";

const A = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const B = "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC";
const TOKEN = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
const BOTH = [A.toLowerCase(), B.toLowerCase()];
const path = join(scratchFolder(), "list.csv");

function read(content: string | Buffer, column?: string) {
  writeFileSync(path, content);
  return readRecipientList(path, { column, limit: 10_000 });
}

async function refusal(content: string | Buffer, column?: string): Promise<InputError> {
  const error = await read(content, column).catch((thrown) => thrown);
  assert.ok(error instanceof InputError, `Accepted as ${JSON.stringify(error)}`);
  return error;
}

describe("a recipient list is read", () => {
  const files: Record<string, string | Buffer> = {
    "one to a line": `${A}\n${B}`,
    "across one line": `${A}, ${B},\n`,
    "with a mark, CRLF and blank rows": `\ufeffaddress\r\n\r\n${A}\r\n,,\r\n${B}\r\n`,
    "with CR alone": `${A}\r${B}\r`,
    "in UTF-16 with tabs": Buffer.from(`\ufeffName\tWallet\n\t${A}\nZoë\t${B}\n`, "utf16le"),
    "in big-endian UTF-16 with no mark": Buffer.from(`${A}\n${B}\n`, "utf16le").swap16(),
    "in a legacy code page": Buffer.from(`Zoë;${A}\u00a0\nRené;${B}\n`, "latin1"),
    "with semicolons and decimal commas": `Name;Adresse;Betrag\nDoe, J;${A};1,5\nRoe;${B};2,25\n`,
    "with a sep= line": `sep=:\nname:wallet\na:${A}\nb:${B}\n`,
    "under a title": `Spring airdrop\n\n${A}\n${B}\n`,
    "under a title that has a token's address": `Holders of ${TOKEN},\naddress,balance\n${A},1E+18\n${B},5\n`,
    "under a padded title": `Wallets to notify,,\nname,地址,note\na,${A},\nb,${B},\n`,
    "with quoted fields": `"name","address"\n"Doe, ""J""\nsecond line","${A}"\n5" disk, "${B}" \n`,
    "in any letter case": `${A.toUpperCase()}\n${B.toLowerCase()}\n`,
    "in CAIP forms": `eip155:1:${A}\ndid:pkh:eip155:10:${B}\n`,
    "with invisible spaces": `\u00a0${A}\u200b\n\u200e${B.slice(0, 9)}\u00ad${B.slice(9)}\u202f\n`,
    "as text that a spreadsheet must not touch": `="${A}"\n'${B}\n`,
    "beside transaction hashes": `0x${"ab".repeat(32)},${A}\n0x${"cd".repeat(32)},${B}\n`,
    "when two were joined": `address\n${A}\n\ufeffaddress\n${B}\n`,
  };
  for (const [name, content] of Object.entries(files)) {
    test(name, async () => assert.deepEqual((await read(content)).recipients, BOTH));
  }

  test("with an account of what was left out", async () => {
    assert.deepEqual(await read(`Winners\nwallet\n${A}\n${B}\neip155:1:${A.toLowerCase()}\n`), {
      recipients: BOTH,
      duplicates: 1,
      headings: [
        { line: 1, text: "Winners" },
        { line: 2, text: "wallet" },
      ],
    });
  });
});

describe("a recipient list is refused", () => {
  const mistakes: [cell: string, message: RegExp][] = [
    [A.replace("C5", "c5"), /wrong checksum/],
    [A.slice(0, -1), /39 hex digits/],
    [A.slice(2), /lacks the 0x/],
    [A.replace("0x", "Ox"), /not an address/],
    ["6.42829E+47", /spreadsheet/],
    ["642829559307850000000000000000000000000000000000", /spreadsheet/],
    ["0x7099…79C8", /shortened/],
    ["wallet.eth", /names are not looked up/],
    ["#VALUE!", /not an address/],
    ["7EcDhSYGxXyscszYEp35KHN8vvw3svAuLKTzXwCFLtV", /not an address/],
  ];
  for (const [cell, message] of mistakes) {
    test(`for ${cell}, even in its first row`, async () => {
      for (const file of [`${cell}\n${B}\n\n${cell}\n`, `a,${cell}\nb,${B}\n\nc,${cell}\n`]) {
        const { lines = [] } = await refusal(file);
        assert.deepEqual(
          lines.map(({ line }) => line),
          [1, 4],
        );
        assert.match(lines[0]?.message ?? "", message);
      }
    });
  }

  const byLine: Record<string, [content: string, lines: number[]]> = {
    "for a first row with no address": [`Doe,\nRoe,${B}\n`, [1]],
    "for a word under the header": [`address\nsoon\n${B}\n`, [2]],
    "for a bad first row among numbers": [`later,5\n${B},6\n`, [1]],
    "by the file's own line numbers": [`sep=;\nnote;address\n"two\nlines";${A}\nx;oops\n`, [5]],
    "for a quotation mark that is never closed": [`a,${A}\n"b,${B}\n`, [2]],
    "for quotation marks that swallow a row": [`${A},"x\n${B},y"\n`, [1]],
  };
  for (const [name, [content, lines]] of Object.entries(byLine)) {
    test(name, async () =>
      assert.deepEqual(
        (await refusal(content)).lines?.map(({ line }) => line),
        lines,
      ),
    );
  }

  test("when it is empty", async () => {
    for (const file of ["", "\ufeff\n \n", "address\n"])
      assert.match((await refusal(file)).message, /holds no address/);
  });

  test("when it is a workbook", async () => {
    assert.match((await refusal("PK\x03\x04rest")).message, /Export it as CSV/);
  });

  test("when two columns could be meant, until one is chosen", async () => {
    const file = `token,Owner\n${TOKEN},${A}\n${TOKEN},${B}\n`;
    assert.match((await refusal(file)).message, /column 1 \("token"\) or 2 \("Owner"\)/);
    for (const column of ["owner", "2"]) assert.deepEqual((await read(file, column)).recipients, BOTH);
    assert.match((await refusal(file, "holder")).message, /No column has the heading "holder"/);
  });

  test("when only another column's addresses are sound", async () => {
    for (const cell of ["6.4E+47", "doe.eth"]) {
      assert.match((await refusal(`wallet,token\n${cell},${TOKEN}\n`)).message, /--column/);
    }
  });

  test("at ten times the limit", async () => {
    const many = Array.from({ length: 100_000 }, (_, index) => `0x${index.toString(16).padStart(40, "a")}`);
    assert.match((await refusal(many.join("\n"))).message, /recipients, and the limit is 10,000/);
  });
});
