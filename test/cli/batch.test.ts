import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readNotificationFile } from "../../cli/batch/file.ts";
import { InputError } from "../../cli/failure.ts";
import { answerQuotaSpent, startBatchRoute } from "../support/batch-route.ts";
import { scratchFolder } from "../support/process.ts";
import { belfry } from "./run.ts";

const A = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const B = "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC";
const cwd = scratchFolder();

async function read(content: string | Buffer, { defaults = {}, key = "key" } = {}) {
  writeFileSync(join(cwd, "rows"), content);
  return (await readNotificationFile(join(cwd, "rows"), { defaults, key })).rows;
}
const fieldsOf = (rows) => rows.map(({ notification: { idempotencyKey, ...fields } }) => fields);
const keysOf = (rows) => rows.map(({ notification }) => notification.idempotencyKey);

describe("a file of notifications is read", () => {
  const BODY = "Zoë, “1,5”; see\n👩‍👩‍👧 'now'";
  const expected = [
    { to: A, title: 'Say "hi"', body: BODY },
    { to: B, title: "Two" },
  ];
  const csv = (by) =>
    ["to,title,body", `${A},"Say ""hi""",@`, `${B},Two,`].join("\n").replaceAll(",", by).replace("@", `"${BODY}"`);
  const lines = expected.map((row) => JSON.stringify(row));
  const files = {
    "with commas": csv(","),
    "with semicolons, a mark and CRLF": `\ufeff${csv(";").replaceAll("\n", "\r\n")}\r\n`,
    "in UTF-16 with tabs": Buffer.from(`\ufeff${csv("\t")}`, "utf16le"),
    "with a sep= line": `sep=:\n${csv(":")}`,
    "under a title, with blank rows": `Alerts to send,,\n\n${csv(",").replace("body\n", "body\n,,\n\u200b\n")}\n,,\n`,
    "with headings as people write them": csv(",").replace("to,title,body", " To ,TITLE,Body,"),
    "joined to one with other columns": csv(",").replace(`${B},Two,`, `\ufefftitle,to\nTwo,="${B}"`),
    "as JSON Lines": lines.join("\n"),
    "as JSON Lines from Windows, with nulls": Buffer.from(
      `\ufeff${lines[0]}\r\n\r\n${lines[1].replace("}", ',"body":null}')}\r\n`,
      "utf16le",
    ),
  };
  for (const [name, content] of Object.entries(files)) {
    test(name, async () => {
      const rows = await read(content);
      assert.deepEqual(fieldsOf(rows), expected);
      assert.deepEqual(keysOf(rows), keysOf(await read(csv(","))));
    });
  }

  test("with each field in its type, and the flags where it is blank", async () => {
    const header = "to;title;Send at;expires_at;ttl;silent;urgency;category;value;idempotencyKey";
    const rows = await read(
      `${header}\n${A}, ${B};1;2030-01-31T09:00Z;1900000000.0;15m;TRUE;High;2.0;-1,5;own\nBroadcast;2`,
      {
        defaults: { ttl: 60 },
      },
    );
    const timing = { sendAt: 1896080400, expiresAt: 1900000000, ttl: 900 };
    assert.deepEqual(fieldsOf(rows), [
      { to: [A, B], title: "1", ...timing, silent: true, urgency: "high", category: 2, value: -1.5 },
      { title: "2", ttl: 60 },
    ]);
    assert.equal(keysOf(rows)[0], "own");
  });
});

test("a faulty row is refused alone with its line, and never becomes a broadcast", async () => {
  const header = "to,title,sendAt,category,value";
  const csv = [
    [",Hi", /no "to"/],
    ['" , ",Hi', /no "to"/],
    ["all,Hi", /not an address/],
    [`broadcast ${A},Hi`, /"broadcast" is not an address/],
    ["6.4E+47,Hi", /spreadsheet/],
    [`${A.replace("C5", "c5")},Hi`, /checksum/],
    [`${A},`, /no title/],
    [`${A},#N/A`, /formula/],
    [`${A},Hi,,,,there`, /column 6/],
    [`${A},Hi,31/01/2030 09:00`, /zone/],
    [`${A},Hi,1.9E+09`, /zone/],
    [`${A},Hi,+2h`, /zone/],
    [`${A},Hi,,1,"1,234"`, /decimal/],
    [`${A},"Hi\n${B},Yours"`, /another row/],
  ];
  const json = [
    ['{"title":"Hi"}', /no "to"/],
    ['{"title":"Hi","to":null}', /no "to"/],
    ['{"title":"Hi","to":[]}', /empty list/],
    ['{"title":"Hi","to":false}', /address/],
    [`{"title":"Hi","To":"${A}"}`, /no "to"/],
    [`{"title":"Hi","to":"${A}","bdoy":"x"}`, /bdoy/],
    [`{"title":"Hi","to":"${A}","idempotencyKey":""}`, /idempotencyKey/],
    ['{"title":"Hi",', /not valid JSON/],
    ["null", /object/],
  ];
  for (const [top, cases] of [
    [`${header}\n${B},"Two\nlines"\n\n`, csv],
    [`\n\n{"to":"${B}","title":"One"}\n\n`, json],
  ] as const) {
    for (const [row, reason] of cases) {
      const [sound, faulty, ...rest] = await read(top + row);
      assert.deepEqual([sound.notification.to, faulty.line, rest], [B, 5, []], row);
      assert.match(faulty.reason, reason, row);
    }
  }
});

test("a file that cannot be understood is refused whole", async () => {
  for (const [content, reason] of [
    ["", /no notification/],
    ["to,title\n", /no notification/],
    [`${A},Hi\n`, /needs a header/],
    [`${A},Hi\nto,title\n${B},Hi`, /needs a header/],
    [`too,title,body\n${A},Hi,`, /"too\W+ is not a field.*No column is named to/],
    ["title,body\nHi,there", /No column is named to/],
    [`to,title,send time\n${A},Hi,2030-01-31T09:00Z`, /send time/],
    [`to,title,To\n${A},Hi,${B}`, /Two columns/],
    [`to,title\n${A},"Hi\n${B},Yours`, /not valid CSV/],
    [Buffer.from(`to,title\n${A},Café`, "latin1"), /CSV UTF-8.*"line":2/],
    [`[\n{"to":"${A}","title":"Hi"}]`, /JSON array/],
  ]) {
    const error = await read(content).catch((thrown) => thrown);
    assert.ok(error instanceof InputError, `${content}`);
    assert.match(error.message + JSON.stringify(error.lines), reason);
  }
});

test("a row keeps its key when it moves, and equal rows have a key each", async () => {
  const [one, two, twin] = keysOf(await read(`to,title\n${A},One\n${A},Two\n${A},One`));
  assert.equal(new Set([one, two, twin]).size, 3);
  assert.deepEqual(keysOf(await read(`title,to\nTwo,${A.toLowerCase()}\nOne,${A}`)), [two, one]);
  assert.notDeepEqual(keysOf(await read(`to,title\n${A},One`, { key: "other" })), [one]);
});

test("a run that fails midway says how far it came, and its key repeats the same rows' keys", async (t) => {
  const { url, requests } = await startBatchRoute(t, ({ number }, answer) => number === 2 && answerQuotaSpent(answer));
  const rows = Array.from({ length: 1002 }, (_, index) => `${index === 1 ? "" : A},${index}`);
  writeFileSync(join(cwd, "many.csv"), ["to,title", ...rows].join("\n"));
  const env = { BELFRY_API_KEY: "bfy_key", BELFRY_CHANNEL: B };
  const send = (...flags) => belfry(["send", "--file", "many.csv", "--relayer", url, ...flags], { cwd, env });

  const first = await send("--json");
  const { error, idempotencyKey, notifications } = JSON.parse(first.stdout);
  assert.deepEqual([first.exit, error.code, notifications.length], [75, "send-quota-spent", 1001]);
  assert.match(error.message, new RegExp(`line 1003, after 1,000 notifications.*--idempotency-key ${idempotencyKey}`));
  assert.partialDeepStrictEqual(notifications.slice(0, 3), [
    { line: 2, id: "0", status: "accepted" },
    { line: 3, status: "refused" },
    { line: 4, id: "2" },
  ]);

  const second = await send("--idempotency-key", idempotencyKey);
  assert.deepEqual([second.exit, second.stdout], [1, "1,002 rows: 1,001 accepted, 1 refused.\n"]);
  assert.match(second.stderr, /^line 3: It has no "to"/m);
  const [before, after] = [requests.slice(0, 2), requests.slice(2)].map((run) => run.map((one) => one.notifications));
  assert.deepEqual(after, before);
});

test("--file takes no title and no recipients, and without it a title is needed", async () => {
  writeFileSync(join(cwd, "one.csv"), `to,title\n${A},Hi`);
  const slips = [["--file", "one.csv", "Hi"], ["--file", "one.csv", "--broadcast"], ["--broadcast"]];
  const runs = await Promise.all(slips.map((args) => belfry(["send", ...args, "--dry-run"], { cwd })));
  assert.deepEqual(
    runs.map(({ exit, stderr }) => [exit, /own title|cannot be used|missing required/.exec(stderr)?.[0]]),
    [
      [2, "own title"],
      [2, "cannot be used"],
      [2, "missing required"],
    ],
  );
});
