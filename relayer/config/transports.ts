import { z } from "zod";
import { isFields } from "../../sdk/text.ts";
import { TRANSPORTS, type TransportName } from "../transports/index.ts";
import { readVariable } from "./variables.ts";

type Sections = { [Name in TransportName]: z.ZodOptional<(typeof TRANSPORTS)[Name]["settings"]> };

const sections = Object.entries(TRANSPORTS).map(([name, { settings }]) => [name, settings.optional()]);

export const transportSettings = z.strictObject(Object.fromEntries(sections) as Sections).prefault({});

/** Fills in, from the environment, the secrets that the named transports leave out. */
export function withTransportSecrets(transports: unknown, env: NodeJS.ProcessEnv): unknown {
  if (!isFields(transports)) return transports;
  const filled = { ...transports };
  for (const [name, { variables = {} }] of Object.entries(TRANSPORTS)) {
    const section = transports[name];
    if (!isFields(section)) continue;
    const secrets = Object.entries(variables).map(([key, variable]) => [
      key,
      section[key] ?? readVariable(variable, env),
    ]);
    filled[name] = { ...section, ...Object.fromEntries(secrets) };
  }
  return filled;
}
