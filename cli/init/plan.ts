import { basename } from "node:path";
import { type Address, getAddress } from "viem";
import { readLocation } from "../../relayer/config/database.ts";
import { checkVapidSubject } from "../../relayer/transports/webpush/keys.ts";
import { parseAccount, ZERO_ACCOUNT } from "../../sdk/address.ts";
import { checkChannelProfile } from "../../sdk/channel-profile.ts";
import { chainIdAt } from "../chain-at.ts";
import { chainIdOf, publicChains } from "../chain-names.ts";
import { InputError } from "../failure.ts";
import { progress } from "../output.ts";
import { isLoopbackHost } from "../project.ts";
import { type AbiFile, chooseEvent, eventNames, readAbiFile } from "./abi-file.ts";
import { variable } from "./env-file.ts";
import { type Deployed, findDeployed } from "./folder.ts";
import { type Ask, answer, optional, required } from "./questions.ts";
import { likelyRecipient, readRecipient, recipientsOf, type TriggerPlan } from "./trigger.ts";

export interface InitFlags {
  name?: string;
  channel?: string;
  publicUrl?: string;
  domain?: string[];
  database?: string;
  subject?: string;
  port?: number;
  chain?: string;
  rpc?: string;
  abi?: string;
  event?: string;
  contract?: string;
  to?: string;
  broadcast?: boolean;
  title?: string;
  body?: string;
}

/** All that a new config is written from. */
export interface Plan extends Deployed {
  /** With no address, it is that of `BELFRY_PRIVATE_KEY`, which is made if there is none. */
  channel?: { name: string; address?: Address };
  publicUrl?: URL;
  readerDomains: string[];
  database?: string;
  subject: string;
  /** The node that was given, and its chain. */
  node?: { chainId: number; rpc: string };
  trigger?: TriggerPlan;
}

const EXAMPLE_SUBJECT = "mailto:ops@example.com";
const TRIGGER_FLAGS = ["event", "contract", "to", "broadcast", "title", "body"] as const;

function address(text: string): Address {
  const account = parseAccount(text);
  if (account === ZERO_ACCOUNT) throw new InputError("It is the zero address.");
  return getAddress(account);
}

/** Makes a plan from the flags and, given `ask`, from questions about the rest. */
export async function makePlan(flags: InitFlags, ask: Ask | undefined): Promise<Plan> {
  const deployed = await findDeployed();
  const stray = TRIGGER_FLAGS.find((flag) => flags[flag] !== undefined);
  if (stray && flags.abi === undefined) throw new InputError(`--${stray} is for a trigger, which needs --abi.`);

  // With a hub, channels can come from Core.
  const needsChannel =
    ask || deployed.source === "template" || [flags.name, flags.channel, flags.abi].some((flag) => flag !== undefined);
  const channel = needsChannel ? await planChannel(flags, ask) : undefined;
  const site = await planSite(flags, deployed.source === "devnet" ? undefined : ask);
  const abi = await answer(ask, {
    prompt: "ABI file of a contract to notify about (empty for none)",
    flag: "--abi",
    given: flags.abi,
    read: optional(readAbiFile),
  });
  const plan = { ...deployed, channel, ...site };
  if (!abi && flags.chain === undefined && flags.rpc === undefined) return plan;

  const { chainId, rpc } = await planChain(flags, ask, deployed);
  const known = (await publicChains()).find(([, { id }]) => id === chainId)?.[1];
  const listed = plan.chains.some((chain) => chain.chainId === chainId);
  const explorer = known?.blockExplorers?.default.url.replace(/\/+$/, "");
  return {
    ...plan,
    chains: listed ? plan.chains : [...plan.chains, { chainId, name: explorer && known?.name }],
    node: rpc ? { chainId, rpc } : undefined,
    trigger: abi && { chainId, explorer, ...(await planTrigger(flags, ask, abi)) },
  };
}

async function planChannel(flags: InitFlags, ask: Ask | undefined): Promise<Plan["channel"]> {
  const name = await answer(ask, {
    prompt: "Name of your channel, as subscribers see it",
    flag: "--name",
    given: flags.name,
    fallback: basename(process.cwd()) || "Alerts",
    read: (text) => checkChannelProfile({ name: text }).name,
  });
  const own = variable("BELFRY_PRIVATE_KEY") ? "that of BELFRY_PRIVATE_KEY" : "a new account";
  const given = await answer(ask, {
    prompt: `Address of its owner (empty for ${own})`,
    flag: "--channel",
    given: flags.channel,
    fallback: variable("BELFRY_CHANNEL"),
    read: optional(address),
  });
  return { name, address: given };
}

async function planSite(
  flags: InitFlags,
  ask: Ask | undefined,
): Promise<Pick<Plan, "publicUrl" | "readerDomains" | "database" | "subject">> {
  const publicUrl = await answer(ask, {
    prompt: "URL at which browsers will reach the relayer (empty to decide later)",
    flag: "--public-url",
    given: flags.publicUrl,
    read: optional(readPublicUrl),
  });
  const domains = await answer(ask, {
    prompt: "Your sites that sign users in, such as app.example.com",
    flag: "--domain",
    given: flags.domain?.join(),
    read: (text) => [...new Set((text.match(/[^\s,]+/g) ?? []).map(readDomain))],
  });
  const database = await answer(variable("BELFRY_DATABASE_URL") ? undefined : ask, {
    prompt: "PostgreSQL URL (empty for the embedded store)",
    flag: "--database",
    given: flags.database,
    read: optional(readDatabase),
  });
  const subject = await answer(undefined, {
    prompt: "Where push services can reach you",
    flag: "--subject",
    given: flags.subject,
    fallback: publicUrl && !subjectFault(publicUrl.origin) ? publicUrl.origin : EXAMPLE_SUBJECT,
    read(text) {
      const fault = subjectFault(text);
      if (fault) throw new InputError(fault);
      return text;
    },
  });
  // The relayer's own site is accepted anyway, and the owner runs the channel there.
  const readerDomains = domains.filter((domain) => domain !== publicUrl?.host);
  return { publicUrl, readerDomains, database, subject };
}

function subjectFault(subject: string): string | undefined {
  try {
    checkVapidSubject(subject);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

function readPublicUrl(text: string): URL {
  const bare = !text.includes("://");
  const url = URL.parse(bare ? `https://${text}` : text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash) {
    throw new InputError(`"${text}" is not a URL such as https://alerts.example.com.`);
  }
  if (isLoopbackHost(url.hostname)) return bare ? new URL(`http://${text}`) : url;
  if (url.protocol === "http:") throw new InputError("Browsers allow push only over https, or on localhost.");
  return url;
}

function readDomain(text: string): string {
  const host = URL.parse(text.includes("://") ? text : `https://${text}`)?.host;
  if (!host || host.includes("*"))
    throw new InputError(`"${text}" is not a host such as app.example.com. List each in full.`);
  return host.replace(/\.(?=:|$)/, "");
}

function readDatabase(text: string): string {
  try {
    return readLocation(text);
  } catch (error) {
    throw new InputError(`${(error as Error).message}.`);
  }
}

async function planChain(
  flags: InitFlags,
  ask: Ask | undefined,
  { chains }: Deployed,
): Promise<{ chainId: number; rpc?: string }> {
  const node = {
    prompt: "URL of a node of that chain (empty to set it later)",
    flag: "--rpc",
    given: flags.rpc,
    read: optional(readRpc),
  };
  if (flags.chain === undefined && flags.rpc !== undefined) {
    const rpc = (await answer(undefined, node)) as string;
    return { rpc, chainId: await chainIdAt(rpc) };
  }
  const chainId = await answer(ask, {
    prompt: "Its chain, by id or name",
    flag: "--chain",
    given: flags.chain,
    fallback: chains.length === 1 ? String(chains[0]?.chainId) : undefined,
    read: required("the contract's chain, by id or name", (text) => chainIdOf(text, chains)),
  });
  const hasNode = chains.some((chain) => chain.chainId === chainId && chain.local) || variable(`BELFRY_RPC_${chainId}`);
  return { chainId, rpc: await answer(hasNode ? undefined : ask, node) };
}

function readRpc(text: string): string {
  if (/^(https?|wss?):\/\//.test(text) && URL.canParse(text)) return text;
  throw new InputError("Give an http(s) or ws(s) URL.");
}

async function planTrigger(
  flags: InitFlags,
  ask: Ask | undefined,
  abi: AbiFile,
): Promise<Omit<TriggerPlan, "chainId">> {
  const contract = await answer(ask, {
    prompt: "Address of the contract",
    flag: "--contract",
    given: flags.contract,
    fallback: abi.address,
    read: required("the contract's address", address),
  });
  const names = eventNames(abi.events);
  if (ask) progress(`Its events: ${names}`);
  const event = await answer(ask, {
    prompt: "Event to notify about",
    flag: "--event",
    given: flags.event,
    fallback: abi.events.length === 1 ? names : undefined,
    read: required(`one of ${names}`, (text) => chooseEvent(abi, text)),
  });
  // Nothing goes to everybody unless that is asked for.
  const choices = [...recipientsOf(event), "an address", "broadcast"].join(", ");
  const to = await answer(ask, {
    prompt: `Who gets it (${choices})`,
    flag: "--to",
    given: flags.broadcast ? "broadcast" : flags.to,
    fallback: likelyRecipient(event),
    read: required(`who gets it: ${choices}`, (text) =>
      text === "broadcast" ? undefined : readRecipient(event, text),
    ),
  });
  return { contract, event, to, title: flags.title, body: flags.body };
}
