// What is bought or seen with this person's latest items.
import { countedSignal, summedVotes } from "./shared/counted.ts";
import type { SignalInputs } from "./shared/inputs.ts";
import type { Signal, VotingSignal } from "./shared/signal.ts";
import { neighbourVotes, type Votes } from "./shared/votes.ts";

function votes(inputs: SignalInputs): Votes[] {
  return neighbourVotes(inputs, "together", "together.whole", ({ fast, last }) => [1, fast, last]);
}

export const together: Signal & VotingSignal = {
  ...countedSignal("together", summedVotes(votes, { "together.whole": 0.2, "together.fast": 0.8 })),
  needsPeople: true,
};
