import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { OperatorStatus, TriggerStatus } from "../../sdk/index.ts";
import type { ChainStatus, KeyStatus, TransportStatus } from "../../sdk/status-types.ts";
import { chainName, useSession } from "../session/session.ts";
import { Page } from "../ui/card.tsx";
import { counted } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { Loaded } from "../ui/states.tsx";
import { Time } from "../ui/time.tsx";
import { useAsync } from "../ui/use-async.ts";
import { Row, Section } from "./row.tsx";
import {
  coins,
  duration,
  figure,
  keyName,
  keyStanding,
  LATE_SECONDS,
  queueName,
  STATES,
  transportName,
  transportStanding,
  troublesOf,
} from "./words.ts";
import "./status.css";

const REFRESH_MS = 15_000;

const blocks = (count: number | undefined): string => (count === undefined ? "–" : counted(count, "block"));
const wait = (seconds: number): string => (seconds > 0 ? duration(seconds) : "–");

function Chain({ chain }: { chain: ChainStatus }): JSX.Element {
  const {
    name,
    state,
    block,
    blockAgeSeconds: age,
    lagBlocks,
    calls,
    waitingTransactions,
    openRequests,
    error,
  } = chain;
  const figures = {
    Behind: blocks(lagBlocks),
    "Calls, last hour": figure(calls.lastHour),
    "Calls, last day": figure(calls.lastDay),
    "Throttled, last hour": figure(calls.throttled),
    "Unmined transactions": waitingTransactions > 0 && figure(waitingTransactions),
    "Open bridge requests": openRequests > 0 && figure(openRequests),
  };
  const note =
    block === undefined
      ? "No block read"
      : `Block ${figure(block)}${age === undefined ? "" : `, ${duration(age)} old`}`;
  // With no contract and no trigger on it, a chain serves only the sign-ins of contract wallets.
  const unread = state === "following" && block === undefined;
  return <Row {...{ name, note, figures, error }} standing={unread ? ["Nothing to read", "neutral"] : STATES[state]} />;
}

function Trigger({ trigger }: { trigger: TriggerStatus }): JSX.Element {
  const { relayer } = useSession();
  const { name, kind, state, chainId, block, lagBlocks, waitingEvents, lastRunAt, lagSeconds = 0, error } = trigger;
  const figures =
    kind === "event"
      ? { Behind: blocks(lagBlocks), "Last block": figure(block), "Events waiting": figure(waitingEvents) }
      : { "Last success": lastRunAt ? <Time value={lastRunAt} /> : "Never", "Overdue by": wait(lagSeconds) };
  const note = chainId ? `Events on ${chainName(relayer, chainId)}` : kind === "poll" ? "Poll" : "Schedule";
  return <Row {...{ name, note, figures, error }} standing={STATES[state]} />;
}

function Transport({ transport }: { transport: TransportStatus }): JSX.Element {
  const { name, lastHour, due, delayed, oldestSeconds, error } = transport;
  const figures = {
    "Sent, last hour": figure(lastHour.accepted),
    "Failed tries": figure(lastHour.retry + lastHour.rejected + lastHour.misconfigured),
    "Dead addresses": figure(lastHour.gone),
    Waiting: oldestSeconds > 0 ? `${figure(due)}, for ${duration(oldestSeconds)}` : figure(due),
  };
  const note = delayed > 0 && `${counted(delayed, "message")} due later`;
  return <Row name={transportName(name)} standing={transportStanding(transport)} {...{ note, figures, error }} />;
}

function Key({ status }: { status: KeyStatus }): JSX.Element {
  const { relayer } = useSession();
  const { address, chainId, balance, lowBalance } = status;
  const figures = {
    Chain: chainId && chainName(relayer, chainId),
    Balance: lowBalance && (balance ? coins(balance) : "–"),
    "Daily budget": lowBalance && coins(lowBalance),
  };
  const note = <code class="whole-hash">{address}</code>;
  return <Row name={keyName(status)} standing={keyStanding(status)} {...{ note, figures }} />;
}

function Report({ status, current }: { status: OperatorStatus; current: boolean }): JSX.Element {
  const { chains, triggers, transports, queues, keys, processes } = status;
  const troubles = troublesOf(status, useSession().relayer.dev);
  return (
    <>
      {troubles.length > 0 ? (
        <Notice tone="warning" title="Needs attention">
          <ul class="troubles">
            {troubles.map((trouble) => (
              <li key={trouble}>{trouble}</li>
            ))}
          </ul>
        </Notice>
      ) : (
        current && <Notice tone="success">Nothing needs attention.</Notice>
      )}
      <Section title="Chains" none="The config names no chain.">
        {chains.map((chain) => (
          <Chain key={chain.chainId} chain={chain} />
        ))}
      </Section>
      <Section title="Triggers" none="The config has no trigger.">
        {triggers.map((trigger) => (
          <Trigger key={trigger.name} trigger={trigger} />
        ))}
      </Section>
      <Section title="Transports">
        {transports.map((transport) => (
          <Transport key={transport.name} transport={transport} />
        ))}
      </Section>
      <Section title="Queues">
        {queues.map(({ name, due, active, delayed, oldestSeconds }) => (
          <Row
            key={name}
            name={queueName(name)}
            standing={oldestSeconds > LATE_SECONDS ? ["Behind", "warning"] : undefined}
            figures={{
              "Jobs waiting": figure(due),
              Running: figure(active),
              "Due later": figure(delayed),
              "Longest wait": wait(oldestSeconds),
            }}
          />
        ))}
      </Section>
      <Section title="Keys" none="The config has no key for a sponsor, a bridge or triggers.">
        {keys.map((key) => (
          <Key key={`${key.address} ${key.chainId}`} status={key} />
        ))}
      </Section>
      <Section title="Processes" none="None has reported yet.">
        {processes.map(({ host, version, roles, startedAt }) => (
          <Row
            key={`${host} ${startedAt}`}
            name={host}
            note={`Roles: ${roles.join(", ")}`}
            figures={{ Version: version, Started: <Time value={startedAt} /> }}
          />
        ))}
      </Section>
    </>
  );
}

/** The operator's page. Unlike other live views it shows a refresh that fails, since that is news here. */
export function Status(): JSX.Element {
  const { client } = useSession();
  const status = useAsync(async () => ({ ...(await client.operatorStatus()), at: new Date() }), []);
  const { data, error, reload } = status;
  useEffect(() => {
    if (!data) return;
    const refresh = (): unknown => document.hidden || reload();
    const timer = setTimeout(refresh, REFRESH_MS);
    document.addEventListener("visibilitychange", refresh);
    return () => {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", refresh);
    };
  }, [data, error]);

  return (
    <Page title="Status" description={data && `Updated at ${data.at.toLocaleTimeString()}`}>
      <Loaded from={status}>{(found) => <Report status={found} current={!error} />}</Loaded>
    </Page>
  );
}
