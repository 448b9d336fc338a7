import { fields as configSchema } from "../../../relayer/config/config.ts";
import { commandNames, taskNames, variableNames } from "./commands.ts";
import type { Names } from "./compare.ts";
import { exportNames } from "./exports.ts";
import { fieldsOf } from "./fields.ts";
import { relayerNames } from "./relayer.ts";

/** This checkout's public names, by kind. The ABIs are kept apart, with their bytecode. */
export async function currentSurface(): Promise<Record<string, Names>> {
  return {
    exports: exportNames(),
    commands: await commandNames(),
    tasks: taskNames(),
    variables: await variableNames(),
    config: fieldsOf("config", configSchema, "input"),
    ...(await relayerNames()),
  };
}
