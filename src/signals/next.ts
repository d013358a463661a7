// What people went on to after this person's latest items.
import { countedSignal, summedVotes } from "./shared/counted.ts";
import type { SignalInputs } from "./shared/inputs.ts";
import type { Signal, VotingSignal } from "./shared/signal.ts";
import { neighbourVotes, type Votes } from "./shared/votes.ts";

function votes(inputs: SignalInputs): Votes[] {
  return [
    ...neighbourVotes(inputs, "next", "next.last", ({ last, fast, slow }) => [last, fast, slow]),
    // What came before an item elsewhere often comes after it here, but the blend alone can tell how often.
    ...neighbourVotes(inputs, "previous", "next.previous", ({ fast }) => [fast]),
  ];
}

export const next: Signal & VotingSignal = {
  ...countedSignal("next", summedVotes(votes, { "next.last": 0.5, "next.fast": 0.5 })),
  needsPeople: true,
};
