import { readVariable } from "../relayer/config/variables.ts";
import type { VapidKey } from "../relayer/transports/webpush/keys.ts";
import { findConfigFile } from "./arguments.ts";
import { InputError } from "./failure.ts";
import { type Project, readDevnet, readProject } from "./project.ts";

export interface RelayerFlags {
  relayer?: string;
  config?: string;
}

export interface FoundRelayer {
  url: string;
  /** The config that describes this relayer, if that is at hand. */
  project?: Project;
  /** Its VAPID key, if that is at hand. */
  vapidKey?: VapidKey;
}

/** A relayer on this machine answers at once, or is not there. */
const LOCAL_PATIENCE_MS = 3000;

/** The relayer that a flag or a variable names, or else the devnet's in this folder, or else the config's. */
export async function findRelayer(flags: RelayerFlags): Promise<FoundRelayer> {
  const { loadEnvFile } = await import("../relayer/config/env-file.ts");
  loadEnvFile(".env");
  const named = flags.relayer || (flags.config ? undefined : readVariable("BELFRY_RELAYER_URL"));
  if (named && !(/^https?:\/\//.test(named) && URL.canParse(named))) {
    throw new InputError(`The relayer "${named}" is not an http(s) URL.`);
  }

  const devnet = flags.config ? undefined : await readDevnet();
  if (devnet && (!named || isAmong(named, [devnet.relayer]))) {
    return { url: devnet.relayer, vapidKey: await keyOf(devnet) };
  }
  if (named) {
    const project = await projectIfReadable(flags);
    const own = project && isAmong(named, [project.localUrl, project.publicUrl]);
    return own ? { url: named, project, vapidKey: await keyOf(project) } : { url: named };
  }

  const path = flags.config ?? findConfigFile();
  if (!path) {
    throw new InputError(
      "This folder has no config and no running devnet. Name a relayer with --relayer or BELFRY_RELAYER_URL, " +
        "start a devnet with `belfry dev`, or write a config with `belfry init`.",
    );
  }
  const project = await readProject(path);
  const vapidKey = await keyOf(project);
  return { url: await urlOf(project, vapidKey), project, vapidKey };
}

/** For a command that can do without the folder's config. One that `--config` names must load. */
export async function projectIfReadable({ config }: RelayerFlags): Promise<Project | undefined> {
  if (config) return readProject(config);
  const path = findConfigFile();
  return path ? readProject(path).catch(() => undefined) : undefined;
}

/** The config's own port comes first, which works before its public name and its proxy do. */
async function urlOf({ path, localUrl, publicUrl }: Project, key: VapidKey | undefined): Promise<string> {
  if (localUrl && (!publicUrl || (await answersAs(localUrl, key)))) return localUrl;
  if (publicUrl) return publicUrl;
  throw new InputError(`${path} has no fixed port and no publicUrl. Name the relayer with --relayer.`);
}

/** Another project's relayer may have the port. */
async function answersAs(url: string, key: VapidKey | undefined): Promise<boolean> {
  const response = await fetch(`${url}/v1/config`, { signal: AbortSignal.timeout(LOCAL_PATIENCE_MS) }).catch(() => {});
  const info: { vapidPublicKey?: string } | undefined = await response?.json().catch(() => undefined);
  return info?.vapidPublicKey !== undefined && info.vapidPublicKey === (key?.publicKey ?? info.vapidPublicKey);
}

async function keyOf({ vapidPrivateKey }: { vapidPrivateKey?: string }): Promise<VapidKey | undefined> {
  const { parseVapidKey } = await import("../relayer/transports/webpush/keys.ts");
  return vapidPrivateKey ? parseVapidKey(vapidPrivateKey) : undefined;
}

function isAmong(url: string, others: (string | undefined)[]): boolean {
  const plain = (text: string): string | undefined => URL.parse(text)?.href.replace("//localhost:", "//127.0.0.1:");
  return others.some((other) => other && plain(other) === plain(url));
}
