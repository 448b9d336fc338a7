import {
  ACCOUNT,
  CLIENT,
  DATABASE,
  DEPLOYER,
  INIT,
  NODES,
  OPERATOR,
  OWNER,
  PUBLIC_CHANNEL,
  RELAYER,
  SENDER,
  type Variables,
} from "./variables.ts";

/** What follows the options in each command's `--help`. */
export const HELP: Record<string, { examples: string[]; variables: Variables }> = {
  belfry: {
    examples: ["belfry dev", 'belfry init --name "Loan alerts"', 'belfry send "Rates have changed" --broadcast'],
    variables: SENDER,
  },
  "belfry dev": { examples: ["belfry dev", "belfry dev --port 4100 --rpc-profile 31338=throttled"], variables: NODES },
  "belfry init": {
    examples: [
      "belfry init",
      'belfry init --name "Loan alerts" --public-url https://alerts.example.com',
      "belfry init --abi Pool.json --event Liquidated --contract $CONTRACT --chain base",
    ],
    variables: INIT,
  },
  "belfry doctor": { examples: ["belfry doctor", "belfry doctor --config production.config.ts"], variables: RELAYER },
  "belfry relay": {
    examples: ["belfry relay", "belfry relay --role api --host 0.0.0.0 --port 8080"],
    variables: RELAYER,
  },
  "belfry move-data": {
    examples: [
      "belfry move-data --to NEW_DATABASE_URL",
      "belfry move-data --from .belfry/data --to production.config.ts",
    ],
    variables: DATABASE,
  },
  "belfry trigger": {
    examples: ["belfry trigger list", "belfry trigger test liquidations"],
    variables: { ...SENDER, ...OPERATOR, ...NODES },
  },
  "belfry trigger list": { examples: ["belfry trigger list"], variables: { ...SENDER, ...OPERATOR } },
  "belfry trigger test": {
    examples: ["belfry trigger test liquidations --from-block 21000000 --to-block 21000500"],
    variables: NODES,
  },
  "belfry rebuild": {
    examples: ["belfry rebuild base", "belfry rebuild 8453 --from-block 21000000"],
    variables: RELAYER,
  },
  "belfry channel": {
    examples: ['belfry channel create --name "Loan alerts"', "belfry channel show"],
    variables: { ...OWNER, ...OPERATOR },
  },
  "belfry channel list": {
    examples: ["belfry channel list", "belfry channel list loans --limit 10"],
    variables: CLIENT,
  },
  "belfry channel subscribers": {
    examples: ["belfry channel subscribers --limit 100"],
    variables: { ...OWNER, ...OPERATOR },
  },
  "belfry channel create": {
    examples: [
      'belfry channel create --name "Loan alerts" --url https://loans.example.com',
      'belfry channel create --name "Spring draw" --chain base --expires-at +30d',
    ],
    variables: ACCOUNT,
  },
  "belfry channel show": { examples: ["belfry channel show $CHANNEL"], variables: PUBLIC_CHANNEL },
  "belfry channel update": {
    examples: ['belfry channel update --info "Warnings before a liquidation"'],
    variables: ACCOUNT,
  },
  "belfry channel settings": { examples: ["belfry channel settings settings.json"], variables: ACCOUNT },
  "belfry channel deactivate": { examples: ["belfry channel deactivate"], variables: ACCOUNT },
  "belfry channel reactivate": { examples: ["belfry channel reactivate --amount 50"], variables: ACCOUNT },
  "belfry channel delegates": { examples: ["belfry channel delegates add $ACCOUNT"], variables: OWNER },
  "belfry channel delegates list": {
    examples: ["belfry channel delegates list --channel $CHANNEL"],
    variables: PUBLIC_CHANNEL,
  },
  "belfry channel delegates add": {
    examples: ["belfry channel delegates add $ACCOUNT --chain base"],
    variables: ACCOUNT,
  },
  "belfry channel delegates remove": {
    examples: ["belfry channel delegates remove $ACCOUNT --chain base"],
    variables: ACCOUNT,
  },
  "belfry channel aliases": { examples: ["belfry channel aliases add eip155:8453:$ALIAS"], variables: OWNER },
  "belfry channel aliases list": {
    examples: ["belfry channel aliases list --channel $CHANNEL"],
    variables: PUBLIC_CHANNEL,
  },
  "belfry channel aliases add": {
    examples: [
      "belfry channel aliases add eip155:8453:$ALIAS --chain 1",
      "belfry channel aliases add eip155:1:$CHANNEL --chain 8453",
    ],
    variables: ACCOUNT,
  },
  "belfry channel aliases remove": {
    examples: ["belfry channel aliases remove eip155:8453:$ALIAS --chain 1"],
    variables: ACCOUNT,
  },
  "belfry channel keys": { examples: ["belfry channel keys create backend"], variables: OWNER },
  "belfry channel keys list": { examples: ["belfry channel keys list"], variables: OWNER },
  "belfry channel keys create": { examples: ["belfry channel keys create backend"], variables: OWNER },
  "belfry channel keys revoke": { examples: ["belfry channel keys revoke $KEY_ID"], variables: OWNER },
  "belfry send": {
    examples: [
      'belfry send "Payment received" "You got 20 USDC." --to $ACCOUNT',
      'belfry send "Maintenance tonight" --broadcast --send-at +2h',
      "belfry send --file alerts.csv --idempotency-key crash-1",
    ],
    variables: SENDER,
  },
  "belfry cancel": { examples: ["belfry cancel $NOTIFICATION_ID"], variables: SENDER },
  "belfry retry": {
    examples: ["belfry retry $NOTIFICATION_ID --dry-run", "belfry retry --all --since 2h"],
    variables: { ...SENDER, ...RELAYER },
  },
  "belfry status": {
    examples: ["belfry status", "belfry status $TRANSACTION", "belfry status $NOTIFICATION_ID --account $ACCOUNT"],
    variables: { ...SENDER, ...OPERATOR },
  },
  "belfry deliver": {
    examples: ["belfry deliver $TRANSACTION --guardian https://api.wormholescan.io"],
    variables: { ...ACCOUNT, ...NODES },
  },
  "belfry transfer": {
    examples: ["belfry transfer 1000 --from 1 --to 8453 --guardian https://api.wormholescan.io"],
    variables: { ...ACCOUNT, ...NODES },
  },
  "belfry subscribe": {
    examples: ["belfry subscribe $CHANNEL", "belfry subscribe $CHANNEL --set 1=off --set 2=2.5"],
    variables: ACCOUNT,
  },
  "belfry unsubscribe": { examples: ["belfry unsubscribe $CHANNEL"], variables: ACCOUNT },
  "belfry inbox": { examples: ["belfry inbox --unread --mark-read", "belfry inbox --follow"], variables: ACCOUNT },
  "belfry deploy": {
    examples: [
      "belfry deploy hub --network sepolia --dry-run",
      "belfry deploy spoke --network base-sepolia --owner $MULTISIG",
    ],
    variables: DEPLOYER,
  },
  "belfry upgrade": {
    examples: ["belfry upgrade --network base --dry-run", "belfry upgrade core --network ethereum"],
    variables: DEPLOYER,
  },
  "belfry bridge": { examples: ["belfry bridge --network sepolia --ntt-manager $MANAGER"], variables: DEPLOYER },
  "belfry connect": { examples: ["belfry connect --network base-sepolia --hub sepolia"], variables: DEPLOYER },
};
