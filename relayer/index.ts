export { type Relayer, startRelayer } from "./app/relayer.ts";
export type { RelayerConfig } from "./config/config.ts";
