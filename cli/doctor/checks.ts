import { connectChain } from "../../relayer/chain/connection.ts";
import { type Config, parseConfig } from "../../relayer/config/config.ts";
import { isPostgresUrl } from "../../relayer/config/database.ts";
import { loadConfig } from "../../relayer/config/file.ts";
import { ROLES } from "../../relayer/config/roles.ts";
import { takeEmptyVariables, withEmptyVariables } from "../../relayer/config/variables.ts";
import { createLogger } from "../../relayer/support/log.ts";
import { checkDomains, checkProxy, checkPublicUrl } from "./access.ts";
import { checkGuardian, checkRoute, checkSupply } from "./bridge.ts";
import { checkBalance, checkChain, isBridged, type ReachedChain } from "./chains.ts";
import { checkChannels, type Sources } from "./channels.ts";
import { checkDatabase } from "./database.ts";
import { checkDevices } from "./devices.ts";
import { checkEncryption } from "./encryption.ts";
import { examine, type Finding, ok, problem, type Verdict, warning } from "./finding.ts";
import { checkGateway } from "./ipfs.ts";
import { checkRunning, findRunning } from "./running.ts";
import { checkTransports } from "./transports.ts";
import { checkTrigger } from "./triggers.ts";

function checkVapid({ dev, vapid }: Config): Verdict {
  if (!dev && /[@/.]example\.(com|org|net)\b/i.test(vapid.subject)) {
    return warning(`The subject is ${vapid.subject}, at which no push service can reach you.`);
  }
  return ok(`Public key ${vapid.privateKey.publicKey}`);
}

function checkBridge({ bridge }: Config, chains: ReachedChain[]): Promise<Finding[]>[] {
  const [first, ...spokes] = chains.filter(isBridged);
  const hub = first?.core && { ...first, core: first.core };
  const routes = hub
    ? [
        ...spokes.map((spoke) => examine(`Chain ${spoke.chainId} peers`, () => checkRoute(hub, spoke))),
        examine("Bridged supply", () => checkSupply(hub, spokes)),
      ]
    : [];
  const guardians = (bridge?.guardianUrls ?? []).map((url) => examine("Guardian", () => checkGuardian(url, hub)));
  return [...routes, ...guardians];
}

function checkPayers({ bridge, sponsor, chains: listed }: Config, chains: ReachedChain[]): Promise<Finding[]>[] {
  const payers = [
    { role: "bridge", account: bridge?.privateKey, budget: bridge?.dailyBudget },
    { role: "sponsor", account: sponsor?.privateKey, budget: sponsor?.dailyBudget },
  ];
  const balances = payers.flatMap(({ role, account, budget }) =>
    chains.flatMap((chain) => {
      const daily = chain.comm && budget?.(chain.chainId);
      return account && daily
        ? examine(`Chain ${chain.chainId} ${role} key`, () => checkBalance(chain, account.address, daily))
        : [];
    }),
  );
  if (!listed[0]?.core || listed.filter(isBridged).length === 1 || bridge?.privateKey) return balances;
  const idle = warning("None is set, so this relayer delivers no cross-chain request.");
  return [examine("Bridge key", async () => idle), ...balances];
}

function checkRoles({ roles }: Config): Verdict[] {
  const missing = ROLES.filter((role) => !roles.includes(role));
  return missing.length > 0
    ? [warning(`Nothing is delivered unless other processes take ${missing.join(" and ")}.`)]
    : [];
}

async function checkStore(config: Config): Promise<Finding[]> {
  const database = await examine("Database", () => checkDatabase(config.database, config));
  const readable = isPostgresUrl(config.database) && database.every(({ status }) => status !== "problem");
  return readable ? [...database, ...(await examine("Devices", () => checkDevices(config)))] : database;
}

/** One after another, which spares a node with a low rate limit. */
async function checkTriggers(sources: Sources): Promise<Finding[]> {
  await using open = new AsyncDisposableStack();
  const { chains, triggers } = sources.config;
  const connections = new Map(
    chains.map((chain) => [
      chain.chainId,
      open.adopt(connectChain({ ...chain, log: createLogger("silent") }), ({ close }) => close()),
    ]),
  );
  const findings: Finding[] = [];
  for (const trigger of triggers) {
    findings.push(...(await examine(`Trigger ${trigger.name}`, () => checkTrigger(trigger, sources, connections))));
  }
  return findings;
}

/** Checks everything that a config file names. It sends no transaction and writes nothing. */
export async function runChecks(path: string): Promise<Finding[]> {
  let config: Config;
  try {
    config = parseConfig(await loadConfig(path));
  } catch (error) {
    return [{ check: "Config", ...problem(withEmptyVariables((error as Error).message)) }];
  }
  return [
    { check: "Config", ...ok(config.dev ? `${path}, in dev mode` : path) },
    ...takeEmptyVariables().map((sentence) => ({ check: "Environment", ...warning(sentence) })),
    ...(await checkConfig(config)),
  ];
}

export async function checkConfig(config: Config): Promise<Finding[]> {
  await using open = new AsyncDisposableStack();
  const [database, transports, found] = [checkStore(config), checkTransports(config), findRunning(config)];
  const encryption = examine("Encryption", () => checkEncryption(config.push.nativeEncryption));
  const chains = await Promise.all(config.chains.map((chain) => checkChain(chain, config, open)));
  const reached = chains.flatMap((chain) => chain.reached ?? []);
  const running = await found;
  const sources = { config, chains: reached, operator: running.operator };
  const dependent = await Promise.all([
    ...checkBridge(config, reached),
    ...checkPayers(config, reached),
    examine("Channels", () => checkChannels(sources)),
    checkTriggers(sources),
    ...config.ipfs.gateways.map((gateway) => examine("IPFS gateway", () => checkGateway(gateway, config))),
    examine("Public URL", async () => checkPublicUrl(config, running)),
    examine("Sign-in domains", async () => checkDomains(config)),
    examine("Proxy", async () => checkProxy(config)),
    examine("Roles", async () => checkRoles(config)),
    examine("Relayer", () => checkRunning(config, running)),
  ]);
  return [
    { check: "VAPID", ...checkVapid(config) },
    ...(await encryption),
    ...(await transports),
    ...(await database),
    ...chains.flatMap(({ findings }) => findings),
    ...dependent.flat(),
  ];
}
