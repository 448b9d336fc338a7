import { expect } from "chai";
import { type Contract, toUtf8String } from "ethers";
import * as fc from "fast-check";
import { ethers } from "../fixture.ts";

describe("NotificationIdentity", () => {
  let builder: Contract;
  before(async () => {
    builder = await ethers.deployContract("IdentityBuilder");
  });

  async function expectRoundTrip(title: string, body: string, link: string) {
    const identities = (await builder.build(title, body, link)).map((bytes: string) => toUtf8String(bytes));
    const action = link ? { acta: link } : {};
    expect(identities.map((identity: string) => [identity.slice(0, 2), JSON.parse(identity.slice(2))])).to.deep.equal(
      [{ type: "1" }, { type: "3" }, { type: "1", ...action }, { type: "3", ...action }].map((data) => [
        "2+",
        { notification: { title, body }, data },
      ]),
    );
  }

  it("writes compact JSON after the 2+ prefix", async () => {
    expect(toUtf8String((await builder.build("Hi", "There", "https://example.com/"))[3])).to.equal(
      '2+{"notification":{"title":"Hi","body":"There"},"data":{"type":"3","acta":"https://example.com/"}}',
    );
  });

  it("carries empty text, every ASCII character, and text that looks like JSON", async () => {
    const ascii = String.fromCharCode(...Array(128).keys());
    await expectRoundTrip("", "", "");
    await expectRoundTrip(ascii, ascii, ascii);
    await expectRoundTrip('"},"data":{"type":"1"}}', "\\u0022\\", '","type":"1');
  });

  it("carries any text through JSON.parse", async () => {
    const text = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.string({ unit: "binary-ascii" }),
      fc.string({ unit: fc.constantFrom('"', "\\", "\n", "\0", "\u2028", "u", "é", "🔔") }),
    );
    await fc.assert(fc.asyncProperty(text, text, text, expectRoundTrip), { seed: 8259, numRuns: 200 });
  });
});
