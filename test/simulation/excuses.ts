import { boxOf, countsFor, type Events, type Fact, factsAbout, OFF_CHAIN, type Sent } from "./model.ts";

/** Why a push that the final chains do not call for was right when it left, from the mildest reason on. */
export const EXCUSES = ["same-second", "orphaned-fork", "unread-chain"] as const;
export type Excuse = (typeof EXCUSES)[number];

/** Blocks that a reorg removed. */
export interface Fork extends Events {
  chain: number;
  round: number;
  /** The `order` at which it leaves the final chain. */
  from: number;
}

export interface Circumstances {
  final: Events;
  forks: Fork[];
  /** The round in which the notification was sent. */
  round: number;
  /** For each chain, the `order` below which the relayer had proved to have read it before that round. */
  read: Map<number, number>;
  /** Whether something can have kept the relayer from reading this chain before it pushed. */
  hindered(chain: number): boolean;
}

/** One chain as the relayer may have seen it. */
interface View {
  facts: Fact[];
  needs: Excuse[];
}

const prefixes = (facts: Fact[]): Fact[][] => [...facts.keys(), facts.length].map((end) => facts.slice(0, end));

function viewsOf(chain: number, read: number, sent: Sent, account: string, given: Circumstances): View[] {
  const relevant = (facts: Fact[]) =>
    factsAbout(facts, sent.channel, account).filter((fact) => fact.chain === chain && countsFor(fact, sent));
  const final = relevant(given.final.facts);

  const onFork = (fork: Fork, facts: Fact[]): View => ({
    facts: [...final.filter(({ order }) => order < fork.from), ...facts],
    needs: ["orphaned-fork"],
  });
  const forks = given.forks.filter((fork) => fork.chain === chain && fork.round >= given.round);

  // A chain is read in order, so all that came before a notification on its own branch was known.
  if (chain === sent.chain) {
    const fork = forks.find((candidate) => candidate.sent.includes(sent));
    return [fork ? onFork(fork, relevant(fork.facts)) : { facts: final, needs: [] }];
  }

  const cut = prefixes(final).flatMap((facts): View[] => {
    const missed = final[facts.length];
    if (!missed) return [{ facts, needs: [] }];
    if (missed.order < read) return [];
    if (missed.at === sent.at) return [{ facts, needs: ["same-second"] }];
    return given.hindered(chain) ? [{ facts, needs: ["unread-chain"] }] : [];
  });
  const orphaned = forks.flatMap((fork) =>
    prefixes(relevant(fork.facts))
      .slice(1)
      .map((facts) => onFork(fork, facts)),
  );
  return [...cut, ...orphaned];
}

/** The mildest excuse under which some view of the chains puts this title in this account's inbox. */
export function excuseFor(title: string, account: string, given: Circumstances): Excuse | undefined {
  const offChain = given.final.facts.filter(({ chain }) => chain === OFF_CHAIN);
  const inclusions = [given.final, ...given.forks].flatMap(({ sent }) => sent.filter((one) => one.title === title));

  const gravities = inclusions.flatMap((sent) => {
    let views: View[] = [{ facts: offChain, needs: [] }];
    for (const [chain, read] of given.read) {
      const choices = viewsOf(chain, read, sent, account, given);
      views = views.flatMap((view) =>
        choices.map(({ facts, needs }) => ({ facts: [...view.facts, ...facts], needs: [...view.needs, ...needs] })),
      );
    }
    return views
      .filter(({ facts }) => boxOf(facts, sent, account) === "inbox")
      .map(({ needs }) => Math.max(...needs.map((need) => EXCUSES.indexOf(need))));
  });
  return EXCUSES[Math.min(...gravities)];
}
