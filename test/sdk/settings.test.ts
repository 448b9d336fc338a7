import assert from "node:assert/strict";
import { test } from "node:test";
import {
  decodeChannelSettings,
  decodeChoices,
  encodeChannelSettings,
  narrows,
  withChoices,
} from "../../sdk/settings.ts";

const ENCODED = "1-1+2-1-5-1-10-1+3-0-2-8-1-10-0.5";
const settings = decodeChannelSettings(`3+${ENCODED}`, "a+b+c");

test("a channel's settings read as Push's SDK writes them, and write back the same", () => {
  assert.deepEqual(settings, [
    { kind: "boolean", enabled: true, description: "a" },
    { kind: "slider", enabled: true, value: 5, min: 1, max: 10, step: 1, description: "b" },
    { kind: "range", enabled: false, low: 2, high: 8, min: 1, max: 10, step: 0.5, description: "c" },
  ]);
  assert.deepEqual(encodeChannelSettings(settings), [3n, ENCODED, "a+b+c"]);
});

test("a setting is on and has a step of 1 unless it says otherwise, and a missing field is named", () => {
  const scale = { description: "x", min: 1, max: 10 };
  const brief = [
    { kind: "boolean", description: "x" },
    { kind: "slider", ...scale, value: 5 },
    { kind: "range", ...scale, low: 2, high: 8, step: undefined, enabled: false },
  ];
  assert.equal(encodeChannelSettings(brief)[1], "1-1+2-1-5-1-10-1+3-0-2-8-1-10-1");
  for (const [setting, fault] of [
    [{ kind: "boolean" }, /Setting 1 is a boolean, and lacks description/],
    [{ kind: "slider", description: "x", max: 5 }, /lacks min, value/],
    [{ kind: "range", ...scale, low: 2 }, /lacks high/],
    [scale, /needs a kind/],
    [null, /needs a kind/],
  ]) {
    assert.throws(() => encodeChannelSettings([setting]), { name: "FormatError", message: fault });
  }
});

test("choices replace defaults, unless they were made for other settings", () => {
  assert.partialDeepStrictEqual(withChoices(settings, decodeChoices("2+1-0+2-1-7+3-1-3-4")), [
    { enabled: false },
    { value: 7, max: 10 },
    { enabled: true, low: 3, high: 4 },
  ]);
  for (const text of ["", "0+", "1+1-0"]) assert.deepEqual(withChoices(settings, decodeChoices(text)), settings);
});

test("what the format cannot hold is refused", () => {
  const slider = { kind: "slider", enabled: true, value: 0, min: -5, max: 5, step: 1, description: "x" } as const;
  assert.throws(() => encodeChannelSettings([slider]), /has -5/);
  assert.throws(() => encodeChannelSettings([{ ...slider, min: 1 }]), /runs from 1 to 5, and is 0/);
  assert.throws(() => encodeChannelSettings([{ ...slider, min: 0, description: "a+b" }]), /\+ in its description/);
  assert.throws(() => decodeChannelSettings("1+4-1", ""), /not a boolean/);
});

test("a choice narrows another when it holds back anything that the other lets through", () => {
  for (const [present, next, expected] of [
    ["1-1", "1-0", true],
    ["1-1", "1-1", false],
    ["1-0", "1-0", false],
    ["2-1-5", "2-1-6", true],
    ["2-1-5", "2-1-4", false],
    ["2-1-5", "2-0-4", true],
    ["2-0-5", "2-1-9", false],
    ["3-1-2-8", "3-1-3-9", true],
    ["3-1-2-8", "3-1-1-7", true],
    ["3-1-2-8", "3-1-2-9", false],
  ]) {
    assert.equal(narrows(...decodeChoices(`2+${present}+${next}`)), expected, `${present} to ${next}`);
  }
});
