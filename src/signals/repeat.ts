// Buy again: the person's own items, by how often and how lately they had them.
import type { ProfileItem } from "../events/profile.ts";
import { voteFor } from "../model/neighbour-lists.ts";
import { countedSignal, summedVotes } from "./shared/counted.ts";
import type { SignalInputs } from "./shared/inputs.ts";
import type { Signal, VotingSignal } from "./shared/signal.ts";
import { type ChannelName, channelOf, type Votes } from "./shared/votes.ts";

function votes({ profile, isOrdered }: SignalInputs): Votes[] {
  const liked = profile.items.filter(({ liking }) => liking > 0);
  const own = liked.map(({ position }) => voteFor(position));
  const list = (channel: ChannelName, valueOfItem: (item: ProfileItem) => number): Votes => ({
    votes: own,
    values: liked.map(valueOfItem),
    channel: channelOf(channel),
    weights: [1],
    sharesFor: ({ header }) => [[header.position as number, 1]],
  });
  if (liked.length === 0) return [];
  return [
    list("repeat.visits", ({ visits }) => visits),
    // With no order, an item's count is all that tells of its repeats.
    list("repeat.recency", ({ recency, liking }) => (isOrdered ? recency : liking)),
    list("repeat.streak", ({ streak }) => streak),
    list("repeat.type", ({ typeWeight, liking }) => typeWeight * liking),
  ];
}

export const repeat: Signal & VotingSignal = {
  ...countedSignal("repeat", summedVotes(votes, { "repeat.recency": 1, "repeat.visits": 0.1 }, { areOwn: true })),
  listsSeen: true,
};
