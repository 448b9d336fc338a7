// Loads the relayer as `belfry relay` does, with the same flags for V8.
import { allowSomeGrowth, saveMemory } from "../../cli/v8.ts";

saveMemory();
export const { startRelayer } = await import("../../relayer/app/relayer.ts");
allowSomeGrowth();
