// Nothing here opens a socket: these functions only judge text and a stand-in resolver's answers.
import assert from "node:assert/strict";
import { isIP } from "node:net";
import { test } from "node:test";
import { promisify } from "node:util";
import { guardLookup } from "../../../../relayer/transports/address-guard.ts";
import { checkEndpoint, pushServiceOf } from "../../../../relayer/transports/webpush/endpoint.ts";

const production = { extraHosts: [], allowLoopback: false };

function guarded(addresses: string[], allowLoopback = false) {
  const answers = addresses.map((address) => ({ address, family: isIP(address) }));
  const lookup = guardLookup((_name, _options, callback) => callback(null, answers), allowLoopback);
  return promisify(lookup)("push.test", {});
}

test("the vendors' endpoints are allowed and labelled", () => {
  const endpoints = {
    "https://fcm.googleapis.com/fcm/send/a:b": "fcm",
    "https://jmt17.google.com/fcm/send/a": "fcm",
    "https://updates.push.services.mozilla.com/wpush/v2/a": "mozilla",
    "https://web.push.apple.com/a": "apple",
    "https://wns2-par02p.notify.windows.com/w/?token=a%2bb%3D": "wns",
  };
  for (const [endpoint, service] of Object.entries(endpoints)) {
    assert.equal(checkEndpoint(endpoint, production).href, endpoint);
    assert.equal(pushServiceOf(endpoint), service);
  }
  assert.equal(pushServiceOf("junk"), "other");
});

test("other endpoints are refused with the cause, and without their path", () => {
  const origins: [string, RegExp][] = [
    ["https://push.test", /push.test is not a known push service/],
    ["https://fcm.googleapis.com.push.test", /not a known/],
    ["https://notpush.apple.com", /not a known/],
    ["https://fcm.googleapis.com:8443", /not a known/],
    ["https://fcm.googleapis.com@push.test", /user or password/],
    ["http://fcm.googleapis.com", /must use https/],
    ["https://permanently-removed.invalid", /has no push service/],
    ["https://localhost", /only dev mode/],
    ["https://2130706433", /only dev mode/],
    ["https://[::ffff:127.0.0.1]", /only dev mode/],
    ["https://10.0.0.1", /not a public address/],
    ["ftp://fcm.googleapis.com", /not an https URL/],
    ["https://fcm.googleapis.com/\0", /not an https URL/],
    [`https://fcm.googleapis.com/${"a".repeat(2048)}`, /the limit is 2048/],
  ];
  for (const [origin, cause] of origins) {
    assert.throws(
      () => checkEndpoint(`${origin}/secret`, production),
      ({ message }: Error) => cause.test(message) && !message.includes("secret"),
      origin,
    );
  }
});

test("operators add hosts by name, wildcard or port, but never a private address", () => {
  const policy = { extraHosts: ["One.test", "*.two.test", "three.test:8443", "10.0.0.1"], allowLoopback: true };
  for (const origin of ["https://one.test", "https://a.two.test", "https://three.test:8443", "http://[::1]:9"]) {
    assert.equal(checkEndpoint(`${origin}/a`, policy).origin, origin);
  }
  for (const origin of ["http://one.test", "https://atwo.test", "https://three.test", "https://10.0.0.1"]) {
    assert.throws(() => checkEndpoint(`${origin}/a`, policy), /The endpoint/, origin);
  }
});

test("a name is refused when any of its addresses is not public", async () => {
  const v4 = ["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1"];
  const v6 = ["::1", "::", "fd00::1", "fe80::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "ff02::1"];
  for (const address of [...v4, ...v6]) {
    await assert.rejects(guarded(["93.184.216.34", address]), /not a public address/, address);
  }
  for (const address of ["93.184.216.34", "2606:2800:220:1::1", "64:ff9b::5db8:d822"]) {
    assert.equal(await guarded([address]), address);
  }
  await assert.rejects(guarded([]), /has no address/);
});

test("dev mode opens loopback and nothing else", async () => {
  assert.equal(await guarded(["127.0.0.1"], true), "127.0.0.1");
  await assert.rejects(guarded(["10.1.2.3"], true), /not a public address/);
});
