// V8 optimises PGlite's WebAssembly in every process, which costs a test more than the faster code gives back.
// Plain JavaScript, because every Node process that a test starts loads it, an old Node running npm included.
import { setFlagsFromString } from "node:v8";

setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");

const preload = `--import=${import.meta.url}`;
const { NODE_OPTIONS = "" } = process.env;
if (!NODE_OPTIONS.includes(preload)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${preload}`.trim();
