import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { payingChains } from "../../../sdk/chains.ts";
import type { ChannelAction } from "../../../sdk/channel-quote.ts";
import { hasCode } from "../../../sdk/error.ts";
import type { ChannelQuote } from "../../../sdk/index.ts";
import type { TransactionOptions } from "../../../sdk/transact.ts";
import { activeChainId, chainName, chainOf, useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { ErrorNotice, Notice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { type Async, useAction } from "../../ui/use-async.ts";
import { useLive } from "../../ui/use-live.ts";
import { Figure } from "../parts/figure.tsx";
import { tokens } from "../parts/format.ts";
import { useChangeTracker } from "./change-tracker.ts";

export interface Payment {
  quote: Async<ChannelQuote>;
  /** Whether the price is known, the balance covers it, and no other change is under way. */
  ready: boolean;
  error: unknown;
  pay(): void;
}

/** Prices a change, and makes it for exactly the amount that was shown. */
export function usePayment(
  action: ChannelAction,
  perform: (options: TransactionOptions & { amount: bigint }) => Promise<unknown>,
): Payment {
  const session = useSession();
  const tracker = useChangeTracker();
  const chainId = activeChainId(session, payingChains(session.relayer.chains));
  const refund = tracker.change.value?.request?.refund?.status;
  const quote = useLive(
    () => session.client.quoteChannel(action, { chainId }),
    [action, session.chainId, tracker.busy, refund],
  );
  const { data } = quote;
  const paying = useAction(({ amount }: ChannelQuote) =>
    tracker.run(action, chainId, (options) => perform({ ...options, amount })),
  );
  const ready = data !== undefined && data.balance >= data.amount && !tracker.busy;
  return { quote, ready, error: paying.error, pay: () => ready && paying.run(data) };
}

/** What a change costs on the wallet's chain. `children` are further figures. */
export function Cost({
  payment: { quote },
  children,
}: {
  payment: Payment;
  children?: ComponentChildren;
}): JSX.Element {
  const { relayer, switchChain } = useSession();
  const switching = useAction(switchChain);
  const [hub] = relayer.chains;
  if (hub && hasCode(quote.error, "rpc-unknown")) {
    return (
      <>
        <Notice
          action={
            <Button small busy={switching.busy} onClick={() => switching.run(hub.chainId)}>
              Switch to {hub.name}
            </Button>
          }
        >
          Switch your wallet to {hub.name} to see the price. This relayer has no public RPC URL for that chain.
        </Notice>
        <ErrorNotice error={switching.error} />
      </>
    );
  }
  return (
    <Loaded from={quote}>
      {({ chainId, amount, bridgeFee, balance }) => (
        <div class="stack tight">
          <dl class="figures cost">
            {amount > 0n && <Figure label="You pay">{tokens(amount)}</Figure>}
            {children}
            {!chainOf(relayer, chainId)?.core && (
              <Figure label="Bridge fee">{bridgeFee > 0n ? tokens(bridgeFee, "ETH") : "None"}</Figure>
            )}
            <Figure label="Your balance">{tokens(balance)}</Figure>
          </dl>
          <p class="small muted">From your wallet on {chainName(relayer, chainId)}. Gas is extra.</p>
          {balance < amount && (
            <Notice tone="warning">
              You need {tokens(amount - balance)} more. Add it, or switch to a chain where you hold enough.
            </Notice>
          )}
        </div>
      )}
    </Loaded>
  );
}

/** Takes the focus back from the list of steps, which is at the top of the page and goes when a change is not sent. */
export function PaymentError({ payment: { error } }: { payment: Payment }): JSX.Element | null {
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => element.current?.focus(), [error]);
  if (!error) return null;
  return (
    <div ref={element} class="change-error" tabIndex={-1}>
      <ErrorNotice error={error} />
    </div>
  );
}

/** The end of a form that costs PUSH. */
export function PayButton({
  payment,
  disabled,
  children,
}: {
  payment: Payment;
  disabled?: boolean;
  children: string;
}): JSX.Element {
  return (
    <>
      <PaymentError payment={payment} />
      <div class="row end">
        <Button type="submit" variant="primary" disabled={disabled || !payment.ready}>
          {children}
        </Button>
      </div>
    </>
  );
}
