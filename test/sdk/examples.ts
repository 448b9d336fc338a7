import { readFileSync } from "node:fs";

const manual = readFileSync(new URL("../../docs/sdk.md", import.meta.url), "utf8");

/** The examples of the SDK's manual. The first is for a browser, and the others are one program for Node. */
export const [browserExample = "", ...nodeExamples] = [...manual.matchAll(/^```js\n(.*?)^```$/gms)].map(
  ([, code]) => code,
);
