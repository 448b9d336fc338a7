import { isDeepStrictEqual } from "node:util";
import type { LocalAccount } from "viem";
import type { Api, Entry } from "./api.ts";
import { type Events, leaning } from "./knowledge.ts";
import { holds } from "./model.ts";
import { FIRST_ON_CHAIN_READER } from "./plan.ts";
import { judgeBoxes, type Violation } from "./verdict.ts";
import type { World } from "./world.ts";

async function subscriptionsOf(api: Api, reader: LocalAccount): Promise<string[]> {
  const subscriptions = await api.ask((client) => client.subscriptions(), reader);
  return subscriptions.map(({ channel }) => channel.address).sort();
}

/**
 * Compares the registries of the relayer that ran throughout and of one that started empty. The newcomer cannot know
 * what went through the other's API, so the two must agree outright only where that had no part. Elsewhere each must
 * agree with the model of what it can know.
 */
export async function* judgeNewcomer(
  { api: veteran, owners, readers, tolerance }: World,
  newcomer: Api,
  { onChain, all, entries }: { onChain: Events; all: Events; entries: Entry[][] },
): AsyncGenerator<Violation> {
  function* compare(what: string, found: unknown, expected: unknown): Generator<Violation> {
    if (isDeepStrictEqual(found, expected)) return;
    const [one, other] = [found, expected].map((value) => JSON.stringify(value).slice(0, 300));
    yield { kind: "newcomer-differs", detail: `${what}: ${one} is not ${other}` };
  }
  /** With `lean`, a change whose second is unknown falls on the side of on, or of off. */
  const stands = ({ facts }: Events, channel: string, account?: string, lean = true) =>
    holds(
      leaning(
        facts.filter((fact) => fact.channel === channel && fact.account === account),
        lean,
      ),
    );
  const channels = owners.map(({ address }) => address).sort();

  for (const channel of channels) {
    const [old, fresh] = await Promise.all(
      [veteran, newcomer].map(({ ask }) => ask((client) => client.channel(channel))),
    );
    yield* compare(`Channel ${channel}`, { ...fresh, subscribers: 0 }, { ...old, subscribers: 0 });
    yield* compare(`Whether ${channel} is active`, fresh?.state === "active", stands(onChain, channel));
  }

  for (const [index, reader] of readers.entries()) {
    const { address } = reader;
    for (const [whose, api, events] of [
      ["veteran", veteran, all],
      ["newcomer", newcomer, onChain],
    ] as const) {
      const found = await subscriptionsOf(api, reader);
      const expected = channels.filter((channel) => stands(events, channel, address, found.includes(channel)));
      yield* compare(`The ${whose}'s subscriptions of ${address}`, found, expected);
    }

    const fresh = await newcomer.entriesOf(reader);
    for (const { detail } of judgeBoxes(onChain, tolerance, address, fresh)) yield { kind: "newcomer-differs", detail };
    if (index < FIRST_ON_CHAIN_READER) continue;
    const fromChains = entries[index]?.filter(({ transactionHash }) => transactionHash);
    yield* compare(`The boxes of ${address}`, fresh, fromChains);
  }
}
