// What the signals that are counted from events have in common.
import { CHANNEL_COUNT, withTally } from "../../kernel/tally.ts";
import { requireSignal } from "../../model/capabilities.ts";
import type { CountedName } from "../../model/card.ts";
import type { CandidatePool, CandidateRequest } from "../../search/candidate.ts";
import { TopK } from "../../search/top-k.ts";
import { attribute } from "./attribution.ts";
import { candidateAt, type SignalInputs } from "./inputs.ts";
import type { Signal, VotingSignal } from "./signal.ts";
import { CHANNELS, type ChannelName, emptyVotes, type Votes } from "./votes.ts";

export function countedSignal(name: CountedName, voting: VotingSignal): Signal & VotingSignal {
  return {
    ...voting,
    isCounted: true,
    check: (card) => requireSignal(card, name),
    candidates: async (_model, user, request) => voting.alone(await user.inputs(), request),
  };
}

/** A signal whose own list is a weighted sum of its channels. The person's own items need no `minRatings`. */
export function summedVotes(
  votes: (inputs: SignalInputs) => Votes[],
  mix: Partial<Record<ChannelName, number>>,
  { areOwn = false } = {},
): VotingSignal {
  const worth = CHANNELS.map((name) => mix[name] ?? 0);
  const channels = [...worth.keys()].filter((channel) => worth[channel] > 0);

  async function alone(inputs: SignalInputs, request: CandidateRequest): Promise<CandidatePool | undefined> {
    const lists = votes(inputs).filter(({ channel, weights }) => weights.some((_, lane) => worth[channel + lane]));
    if (lists.length === 0) return undefined;
    const { kernel, columns, limit, accepts } = inputs;
    const [excluded, selection, best] = [await request.excluded, await request.selection, new TopK(request.depth)];
    const all = [emptyVotes(inputs.given ?? []), ...lists];
    withTally(kernel, all, { limit, unlimited: areOwn ? all.length : 1 }, ({ items, sums }) => {
      for (let row = 0; row < items.length; row++) {
        let score = 0;
        for (let at = 0; at < channels.length; at++)
          score += worth[channels[at]] * sums[row * CHANNEL_COUNT + channels[at]];
        if (score === 0 || !best.admits(score, items[row]) || accepts?.(items[row]) === false) continue;
        if (selection?.items.has(items[row]) === false) continue;
        const candidate = candidateAt(columns, items[row], score);
        if (candidate.count >= (request.minRatings ?? 0) && !excluded.has(candidate.key, candidate.check))
          best.add(candidate);
      }
    });
    return {
      candidates: best.ranked,
      contributions: async (targets) =>
        attribute(
          inputs,
          lists,
          targets,
          targets.map(() => worth),
        ),
    };
  }

  return { votes, alone };
}
