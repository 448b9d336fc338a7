import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Address, createClient, http } from "viem";
import { readContract } from "viem/actions";
import { type ChainInfo, pushCoreAbi } from "../../../sdk/index.ts";
import { useSession } from "../../session/session.ts";
import { Button } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Confirm } from "../../ui/dialog.tsx";
import { Form } from "../../ui/form.tsx";
import { ErrorNotice } from "../../ui/notice.tsx";
import { useAsync } from "../../ui/use-async.ts";
import { Cost, PayButton, PaymentError, usePayment } from "../changes/payment.tsx";
import { Figure } from "../parts/figure.tsx";
import { tokens } from "../parts/format.ts";

/** How deactivating would split a channel's deposit. Unknown if the relayer names no node of the hub. */
async function splitDeposit(
  hub: ChainInfo | undefined,
  channel: Address,
): Promise<{ refund: bigint; kept: bigint } | undefined> {
  if (!hub?.core || !hub.rpc) return undefined;
  const node = createClient({ transport: http(hub.rpc) });
  const core = { address: hub.core, abi: pushCoreAbi } as const;
  const [{ poolContribution: deposit }, least] = await Promise.all([
    readContract(node, { ...core, functionName: "channels", args: [channel] }),
    readContract(node, { ...core, functionName: "MIN_POOL_CONTRIBUTION" }),
  ]);
  const refund = deposit > least ? deposit - least : 0n;
  return { refund, kept: deposit - refund };
}

export function Deactivate(): JSX.Element {
  const { client, relayer, address } = useSession();
  const [asking, setAsking] = useState(false);
  const payment = usePayment("deactivate", client.deactivateChannel);
  const split = useAsync(() => splitDeposit(relayer.chains[0], address), []);
  const price = useAsync(() => client.quoteChannel("reactivate"), []).data?.amount;
  const refund = split.data ? tokens(split.data.refund) : "Most of the deposit";
  return (
    <Card
      title="Deactivate"
      description="The channel stops sending and keeps its subscribers. You can reactivate it later."
    >
      <Cost payment={payment}>
        <Figure label="You get back">{refund}</Figure>
        {split.data && <Figure label="Stays deposited">{tokens(split.data.kept)}</Figure>}
      </Cost>
      <ErrorNotice error={split.error} retry={split.reload} />
      <PaymentError payment={payment} />
      <div class="row end">
        <Button variant="danger" disabled={!payment.ready} onClick={() => setAsking(true)}>
          Deactivate channel
        </Button>
      </div>
      {asking && (
        <Confirm
          danger
          title="Deactivate your channel?"
          confirm="Deactivate"
          onConfirm={async () => void payment.pay()}
          onClose={() => setAsking(false)}
        >
          <p>Nothing is delivered for it, from this page, an API key or a contract.</p>
          <p>
            {refund} comes back to you. {price !== undefined && `Reactivating costs ${tokens(price)}.`}
          </p>
        </Confirm>
      )}
    </Card>
  );
}

export function Reactivate(): JSX.Element {
  const payment = usePayment("reactivate", useSession().client.reactivateChannel);
  return (
    <Card
      title="Reactivate"
      description="The channel can send again, to the subscribers that it has. Most of the price is a new deposit."
    >
      <Form onSubmit={payment.pay}>
        <Cost payment={payment} />
        <PayButton payment={payment}>Reactivate channel</PayButton>
      </Form>
    </Card>
  );
}
