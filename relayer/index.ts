export type { RelayerConfig } from "./config.ts";
export { type Relayer, startRelayer } from "./relayer.ts";
