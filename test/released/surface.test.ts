import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { z } from "zod";
import { releases } from "./releases.ts";
import { breaks } from "./surface/compare.ts";
import { abiNames, currentAbis } from "./surface/contracts.ts";
import { fieldsOf } from "./surface/fields.ts";
import { currentSurface } from "./surface/index.ts";

const current = { abis: abiNames(currentAbis()), ...(await currentSurface()) };

test("a release is recorded", () => assert.notEqual(releases.length, 0));

for (const release of releases) {
  const released = { abis: abiNames(release.json("contracts.json")), ...release.json("surface.json") };

  for (const [kind, names] of Object.entries(released)) {
    test(`${release.name} keeps its ${kind}`, () => {
      assert.notDeepEqual(names, {});
      const found = breaks(names, current[kind]);
      const advice = "Programs rely on these. Put them back, and add what is new beside them.";
      assert.ok(found.length === 0, [...found, advice].join("\n"));
    });
  }
}

describe("the comparison", () => {
  const before = z.object({ title: z.string(), urgency: z.enum(["low", "high"]).optional() });
  const breaksOf = (io, after) => breaks(fieldsOf("body", before, io), fieldsOf("body", after, io)).join("\n");

  test("lets a request and an answer grow", () => {
    const to = z.object({ account: z.string() }).optional();
    assert.equal(
      breaksOf("input", before.extend({ to, title: z.string().optional(), urgency: z.string().optional() })),
      "",
    );
    assert.equal(breaksOf("output", before.extend({ id: z.string(), urgency: z.enum(["low", "high", "top"]) })), "");
  });

  test("lets a request take other shapes, and an answer promise more", () => {
    const title = z.union([z.string(), z.object({ text: z.string() })]).meta({ id: "Title" });
    assert.equal(breaksOf("input", before.extend({ title })), "");
    assert.equal(breaksOf("input", z.union([before, z.object({ template: z.string() })])), "");
    assert.equal(breaksOf("output", before.extend({ urgency: z.string() })), "");
    assert.deepEqual(breaks({ limits: ["takes false"] }, { limits: ["takes boolean"] }), []);
    assert.deepEqual(breaks({ next: ["is null or string"] }, { next: ["is string"] }), []);
  });

  test("lets a route gain a body only if it may be left out", () => {
    const gaining = (body) => breaks({ route: [] }, { route: [], ...fieldsOf("route body", body, "input") });
    assert.deepEqual(gaining(before.optional()), []);
    assert.deepEqual(gaining(before), ["route body is now required."]);
  });

  test("finds a request that asks for more, or takes less", () => {
    assert.equal(breaksOf("input", before.omit({ urgency: true })), "body.urgency is gone.");
    assert.equal(breaksOf("input", before.extend({ to: z.string() })), "body.to is now required.");
    assert.equal(breaksOf("input", before.required()), "body.urgency is now required.");
    assert.match(breaksOf("input", before.extend({ urgency: z.enum(["low"]).optional() })), /It had: takes "high"/);
    assert.match(breaksOf("input", before.extend({ title: z.number() })), /It had: takes string/);
  });

  test("finds an answer that promises less", () => {
    assert.match(breaksOf("output", before.partial()), /body.title has changed. It had: always/);
    assert.match(breaksOf("output", before.extend({ title: z.string().nullable() })), /It had: is string/);
  });
});

describe("the comparison of ABIs", () => {
  const breaksOf = (before, ...after) =>
    breaks(abiNames({ Core: { abi: [before] } }), abiNames({ Core: { abi: after } })).join("\n");

  test("lets a function gain names, a result, an overload and a payment", () => {
    const fee = "function fee(address) view returns (uint256)";
    assert.equal(breaksOf(fee, "function fee(address of) pure returns (uint256 amount)", "function fee()"), "");
    assert.equal(breaksOf("function stop()", "function stop() payable returns (bool)"), "");
  });

  test("finds what a caller or an indexer would trip over", () => {
    const fee = "function fee() view returns (uint256 amount)";
    assert.equal(breaksOf(fee, "function fee(address) view returns (uint256 amount)"), "Core function fee() is gone.");
    assert.match(breaksOf(fee, fee.replace("uint256", "uint128")), /It had: returns \(uint256\)/);
    assert.match(breaksOf(fee, fee.replace("amount", "price")), /It had: result 0 named amount/);
    assert.match(breaksOf(fee, fee.replace(" view", "")), /It had: reads only/);
    assert.match(breaksOf("function pay() payable", "function pay()"), /It had: payable/);
    assert.match(breaksOf("function set((uint8 a)[])", "function set((uint8 b)[])"), /argument 0 field 0 named a/);
    assert.match(breaksOf("event Sent(address to)", "event Sent(address indexed to)"), /It had: indexes \(\)/);
  });
});
