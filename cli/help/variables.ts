/** What each environment variable means to a command, by its name. */
export type Variables = Record<string, string>;

/** For a command that talks to a relayer, which it may find through the folder's config. */
export const CLIENT: Variables = {
  BELFRY_RELAYER_URL: "the default for --relayer",
  "BELFRY_HOST, BELFRY_PORT": "override the config's host and port",
};

export const ACCOUNT: Variables = { BELFRY_PRIVATE_KEY: "your account's private key", ...CLIENT };

const CHANNEL: Variables = { BELFRY_CHANNEL: "the channel, if you name none" };

export const PUBLIC_CHANNEL: Variables = {
  ...CHANNEL,
  BELFRY_PRIVATE_KEY: "its account is the channel, if none is named",
  ...CLIENT,
};

export const OWNER: Variables = { BELFRY_PRIVATE_KEY: "the channel owner's private key", ...CHANNEL, ...CLIENT };

export const SENDER: Variables = {
  BELFRY_API_KEY: "an API key of the channel",
  BELFRY_PRIVATE_KEY: "the private key of the channel owner or a delegate, used if there is no API key",
  ...CHANNEL,
  ...CLIENT,
};

export const OPERATOR: Variables = {
  BELFRY_VAPID_PRIVATE_KEY: "lets the operator read with no other key, in the folder of the relayer's config",
};

export const DATABASE: Variables = { BELFRY_DATABASE_URL: "the database, if the config names none" };

export const NODES: Variables = { "BELFRY_RPC_<chain id>": "a chain's node, in a config that `belfry init` wrote" };

/** For a command that reads the whole config. */
export const RELAYER: Variables = {
  BELFRY_VAPID_PRIVATE_KEY: "the key that signs pushes",
  ...DATABASE,
  ...NODES,
  "BELFRY_HOST, BELFRY_PORT": "override the config's host and port",
  BELFRY_TRUST_PROXY: "overrides the config's trustProxy; separate several with commas",
  BELFRY_SPONSOR_PRIVATE_KEY: "pays for gasless calls",
  BELFRY_BRIDGE_PRIVATE_KEY: "pays to deliver cross-chain requests",
  BELFRY_OPERATOR_PRIVATE_KEY: "the account that triggers send as, for a channel that is not in the config",
  BELFRY_SMTP_URL: "the mail server, for e-mail",
  BELFRY_TELEGRAM_BOT_TOKEN: "the bot's token, for Telegram",
  BELFRY_NTFY_TOKEN: "an access token, for ntfy",
};

export const INIT: Variables = {
  BELFRY_CHANNEL: "the default for --channel",
  BELFRY_PRIVATE_KEY: "its account owns the channel, if none is named",
  BELFRY_VAPID_PRIVATE_KEY: "a VAPID key to keep, in place of a new one",
  BELFRY_DATABASE_URL: "if it is set, the new config requires it",
};

export const DEPLOYER: Variables = {
  DEPLOYER_PRIVATE_KEY: "the key that sends the transactions",
  BELFRY_PRIVATE_KEY: "used if DEPLOYER_PRIVATE_KEY is not set",
  "<NETWORK>_RPC_URL": "the default for --rpc, such as BASE_SEPOLIA_RPC_URL",
  "BELFRY_RPC_<chain id>": "used if <NETWORK>_RPC_URL is not set",
};

export const EVERY_COMMAND: Variables = { BELFRY_DEBUG: "prints the stack trace of an error" };
