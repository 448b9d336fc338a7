import { defineBell } from "./element.ts";

// One file runs as a classic script, where `import.meta` is a syntax error, and as a module, where there is no
// `currentScript`. A stack trace names the file in both.
const source =
  globalThis.document?.currentScript?.getAttribute("src") ?? new Error().stack?.match(/https?:\/\/\S+/)?.[0];

defineBell(source && globalThis.document ? new URL(".", new URL(source, document.baseURI)).href : undefined);
