import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

// These flags hold for the whole process. So the command sets them, and the library never does.

const SEMI_SPACE_MB = 8;

/** The heap's flags change between versions of V8. An operator who has sized the heap keeps those sizes. */
const tunesHeap =
  process.versions.v8.startsWith("13.") &&
  !/semi.space|heap.growing|initial.old/.test([...process.execArgv, process.env.NODE_OPTIONS].join(" "));

/** Trades a little speed for much memory. Call it before loading anything large. */
export function saveMemory(): void {
  // Optimising one function of the embedded store takes 614 MB, and V8 cannot be told to skip only that one.
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  if (!tunesHeap) return;
  // Loading modules alone would grow the main thread's young generation to 128 MB. The least size reaches only new threads.
  setFlagsFromString(`--semi-space-growth-factor=1 --min-semi-space-size=${SEMI_SPACE_MB}`);
  // By default an old generation may grow fourfold between collections. A sending thread's is small, and needs the room.
  setFlagsFromString("--heap-growing-percent=50 --initial-old-space-size=40");
  // So small a young generation is collected with less CPU by one thread.
  setFlagsFromString("--no-parallel-scavenge");
}

/**
 * Lets the main thread's young generation grow again, to the size of the other threads'. Call it once the modules have
 * loaded. A running V8 takes no new maximum, so growth is switched on and off after collections.
 */
export function allowSomeGrowth(): void {
  if (!tunesHeap) return;
  let growing = false;
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space");
    // It doubles, and page headers take a little of it.
    const small = !!young && young.space_used_size + young.space_available_size < 0.75 * SEMI_SPACE_MB * 2 ** 20;
    if (small !== growing) setFlagsFromString(`--semi-space-growth-factor=${small ? 2 : 1}`);
    growing = small;
  }).observe({ entryTypes: ["gc"] });
}
