import { Circle, CircleCheck, LoaderCircle } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { ChannelAction } from "../../../sdk/channel-quote.ts";
import type { CrossChainRequest, RelayerInfo } from "../../../sdk/index.ts";
import { chainName, chainOf, useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { shortHex } from "../../ui/format.ts";
import { ErrorNotice, Notice } from "../../ui/notice.tsx";
import { tokens } from "../parts/format.ts";
import type { Change } from "./change-tracker.ts";

const WORDS: Record<ChannelAction, Record<"running" | "done" | "failed", string>> = {
  create: { running: "Creating your channel", done: "Your channel is ready", failed: "The channel was not created" },
  update: { running: "Saving the profile", done: "The profile is saved", failed: "The profile was not saved" },
  "set-settings": {
    running: "Saving the categories",
    done: "The categories are saved",
    failed: "The categories were not saved",
  },
  deactivate: {
    running: "Deactivating your channel",
    done: "Your channel is deactivated",
    failed: "The channel was not deactivated",
  },
  reactivate: {
    running: "Reactivating your channel",
    done: "Your channel is active again",
    failed: "The channel was not reactivated",
  },
};

interface Step {
  label: string;
  done: boolean;
  /** Shown while this is the step under way. */
  detail?: string;
}

function stepsOf({ action, chainId, progress, transactionHash, request }: Change, relayer: RelayerInfo): Step[] {
  const hub = relayer.chains[0]?.name;
  const confirming = progress?.step === "confirming";
  const onChain = [
    {
      label: "Confirm in your wallet",
      done: Boolean(transactionHash),
      detail: confirming ? "Waiting for the approval to be mined" : progress?.message,
    },
    {
      label: `${chainName(relayer, chainId)} confirms the transaction`,
      done: Boolean(request) || progress?.step === "indexing",
      detail: transactionHash,
    },
  ];
  if (chainOf(relayer, chainId)?.core) return [...onChain, { label: "The relayer reads the block", done: false }];

  const status = request?.status ?? "sent";
  const detail = request?.waitingFor && `Waiting for: ${request.waitingFor}`;
  const transfer = { label: `The tokens reach ${hub}`, done: status === "tokens-arrived" || status === "done", detail };
  return [
    ...onChain,
    { label: "Wormhole signs the request", done: status !== "sent", detail },
    ...(action === "deactivate" ? [] : [transfer]),
    { label: `${hub} runs the request`, done: false, detail },
  ];
}

function Steps({ steps }: { steps: Step[] }): JSX.Element {
  const current = steps.findIndex(({ done }) => !done);
  return (
    <ol class="steps" aria-live="polite">
      {steps.map(({ label, done, detail }, index) => (
        <li key={label} class={done ? "done" : undefined} aria-current={index === current ? "step" : undefined}>
          {done ? (
            <CircleCheck role="img" aria-label="Done" />
          ) : index === current ? (
            <LoaderCircle class="spin" />
          ) : (
            <Circle />
          )}
          <div class="grow">
            {label}
            {index === current && detail && <p class="small muted">{detail}</p>}
          </div>
        </li>
      ))}
    </ol>
  );
}

function Refund({ request: { refund, chainId, waitingFor } }: { request: CrossChainRequest }): JSX.Element | null {
  const chain = chainName(useSession().relayer, chainId);
  if (!refund) return null;
  const where = {
    owed: `is owed to you on ${chain}, and has not been sent yet`,
    sent: `is on its way back to ${chain}`,
    arrived: `is back in your wallet on ${chain}`,
  };
  return (
    <p>
      {tokens(refund.amount)} {where[refund.status]}.{" "}
      {refund.status !== "arrived" && waitingFor && `Waiting for: ${waitingFor}`}
    </p>
  );
}

/** A change step by step, and then its outcome. */
export function ChangeProgress({ change, onDismiss }: { change: Change; onDismiss(): void }): JSX.Element {
  const { relayer } = useSession();
  const { action, chainId, outcome, request, transactionHash, error } = change;
  const bridged = !chainOf(relayer, chainId)?.core;

  // The button that started it may be a screen further down.
  const element = useRef<HTMLDivElement>(null);
  const starting = !transactionHash;
  useEffect(() => {
    if (starting) element.current?.focus();
  }, [starting]);

  return (
    <div ref={element} class="change" tabIndex={-1}>
      {outcome ? (
        <Notice
          tone={outcome === "done" ? "success" : "danger"}
          title={WORDS[action][outcome]}
          action={
            <Button small onClick={onDismiss}>
              Dismiss
            </Button>
          }
        >
          {request?.reason && <p>{request.reason}</p>}
          {request && <Refund request={request} />}
        </Notice>
      ) : (
        <Card
          title={WORDS[action].running}
          description={
            bridged &&
            "On public chains this takes about 20 minutes. Once the transaction is sent, you can close this page and come back."
          }
        >
          <Steps steps={stepsOf(change, relayer)} />
          <ErrorNotice error={error} />
          {transactionHash && (
            <div class="row between">
              <p class="small muted">
                {request ? "Request" : "Transaction"}{" "}
                <span class="mono" title={request?.id ?? transactionHash}>
                  {shortHex(request?.id ?? transactionHash)}
                </span>{" "}
                continues if you leave this page.
              </p>
              <Button small onClick={onDismiss}>
                Stop watching
              </Button>
            </div>
          )}
        </Card>
      )}
    </div>
  );
}
