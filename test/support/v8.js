// V8 optimises PGlite's WebAssembly in every process, which costs a test more than the faster code gives back.
// Plain JavaScript, because every Node process that a test starts loads it, an old Node running npm included.
import { setFlagsFromString } from "node:v8";

const preload = `--import=${import.meta.url}`;
const { NODE_OPTIONS = "", NODE_TEST_CONTEXT } = process.env;
const inherited = NODE_OPTIONS.includes(preload);

// Benchmarks and the soak import this folder too, and they must run V8 as a relayer does.
if (NODE_TEST_CONTEXT || inherited) {
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  if (!inherited) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${preload}`.trim();
}
