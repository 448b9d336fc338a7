import { appendFileSync, chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { Command } from "commander";
import { DEFAULT_CONFIG, wholeNumber } from "../arguments.ts";
import { InputError } from "../failure.ts";
import { details, type OutputFlags, print, progress } from "../output.ts";

const VAPID_VARIABLE = "BELFRY_VAPID_PRIVATE_KEY";
const USUAL_PORT = 4000;
const OWNER_ONLY = 0o600;

interface Flags extends OutputFlags {
  subject: string;
  port?: number;
}

/** Beside a devnet, whose own relayer has the usual port, the next one that is free. */
async function choosePort(besideDevnet: boolean): Promise<number> {
  if (!besideDevnet) return USUAL_PORT;
  const { probePort } = await import("../../devnet/ports.ts");
  return probePort(USUAL_PORT + 1).catch(() => probePort(0));
}

/** Adds the variables that `.env` lacks, and changes none that it has. Gives the VAPID key that will be used. */
async function completeEnv(blanks: string[]): Promise<{ vapidPublicKey: string; added: string[] }> {
  const { encodingOf, readTextFile } = await import("../../relayer/config/text-file.ts");
  const { generateVapidKey, parseVapidKey } = await import("../../relayer/transports/webpush/keys.ts");
  const before = existsSync(".env") ? readTextFile(".env") : "";
  const present = parseEnv(before);
  const existing = process.env[VAPID_VARIABLE] || present[VAPID_VARIABLE];
  const key = existing ? parseVapidKey(existing) : generateVapidKey();

  const unset = blanks.filter((name) => !(name in present));
  const lines = unset.map((name) => `${name}=\n`);
  if (!existing)
    lines.unshift(`# Keep a copy: devices are subscribed to this key.\n${VAPID_VARIABLE}=${key.privateKey}\n`);
  if (lines.length > 0) {
    const encoding = existsSync(".env") ? encodingOf(readFileSync(".env")) : "utf-8";
    const text = (before === "" || before.endsWith("\n") ? "" : "\n") + lines.join("");
    const bytes = Buffer.from(text, encoding === "utf-8" ? "utf8" : "utf16le");
    if (existsSync(".env")) chmodSync(".env", OWNER_ONLY);
    appendFileSync(".env", encoding === "utf-16be" ? bytes.swap16() : bytes, { mode: OWNER_ONLY });
  }
  return { vapidPublicKey: key.publicKey, added: existing ? unset : [VAPID_VARIABLE, ...unset] };
}

async function init(flags: Flags): Promise<void> {
  if (existsSync(DEFAULT_CONFIG))
    throw new InputError(`${DEFAULT_CONFIG} exists already. Move it away to start again.`);
  const { checkVapidSubject } = await import("../../relayer/transports/webpush/keys.ts");
  const { configText, draftConfig } = await import("../config-draft.ts");
  try {
    checkVapidSubject(flags.subject);
  } catch (error) {
    throw new InputError((error as Error).message);
  }

  const draft = await draftConfig();
  const { source, variables } = draft;
  const port = flags.port ?? (await choosePort(source === "devnet"));
  const { vapidPublicKey, added } = await completeEnv(variables);
  writeFileSync(DEFAULT_CONFIG, configText(draft, { port, subject: flags.subject }), { flag: "wx" });

  const chains = {
    devnet: "those of the devnet",
    deployments: "from the records in deployments/",
    template: "to fill in",
  };
  print(
    flags,
    { config: DEFAULT_CONFIG, source, port, vapidPublicKey, added },
    details({
      Config: DEFAULT_CONFIG,
      Chains: chains[source],
      Port: port,
      "Added to .env": added,
      "VAPID public key": vapidPublicKey,
    }),
  );
  const edits =
    source === "devnet"
      ? ""
      : `check the subject and chains in ${DEFAULT_CONFIG}, set ${variables.join(", ")} in .env, then `;
  progress(`\nKeep .env out of version control. Next, ${edits}run \`belfry doctor\` and \`belfry relay\`.`);
}

export function initCommand(): Command {
  return new Command("init")
    .description(`write ${DEFAULT_CONFIG}, and a new VAPID key in .env`)
    .option("--subject <url>", "a mailto: or https: URL at which push services can reach you", "mailto:ops@example.com")
    .option(
      "--port <port>",
      "the relayer's port (default: 4000, or a free one beside a devnet)",
      wholeNumber(0, 65_535),
    )
    .action(init);
}
