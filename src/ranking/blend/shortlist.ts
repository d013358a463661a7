// The blend's candidates: the few hundred items that the signals are surest of, each with its value in every channel.
import type { ChannelRows } from "../../kernel/blend.ts";
import { CHANNEL_COUNT, type Tally, withTally } from "../../kernel/tally.ts";
import { PRIORS, pageOfPosition, rowOfPosition } from "../../model/item-columns.ts";
import type { Blend } from "../../model/manifest.ts";
import { voteFor } from "../../model/neighbour-lists.ts";
import { VOTING } from "../../signals/index.ts";
import type { SignalInputs } from "../../signals/shared/inputs.ts";
import type { Signal, VotingSignal } from "../../signals/shared/signal.ts";
import { channelOf, type Votes } from "../../signals/shared/votes.ts";

/** The person's own items have a share to themselves, so the others are the same whether or not they are listed. */
const MOST_CANDIDATES = { unseen: 200, seen: 100 };

const FIRST_PRIOR = channelOf("trending.slow");
const FIRST_REPEAT = channelOf("repeat.visits");

export interface Shortlist extends ChannelRows {
  /** Of the unseen items, and then of the seen. Each run has the most promising first. */
  positions: number[];
  unseen: number;
  lists: Votes[];
}

/** Gives `undefined` if no signal knows anything of this person. */
export async function shortlistOf(
  inputs: SignalInputs,
  { repeats }: Pick<Blend, "repeats">,
): Promise<Shortlist | undefined> {
  const { kernel, profile, limit, includeSeen } = inputs;
  const setsSeenApart = repeats || !includeSeen;
  const listsRepeats = repeats && includeSeen;
  const voters = Object.values<Signal & VotingSignal>(VOTING).filter((signal) => listsRepeats || !signal.listsSeen);
  const asked = { ...inputs, includeSeen: !setsSeenApart };
  const lists = (await Promise.all(voters.map((signal) => signal.votes(asked)))).flat();
  if (!lists.some(({ votes, from, sharesFor }) => (from ?? sharesFor) !== undefined && votes.length > 0))
    return undefined;

  // An empty vote for each seen item gives them the first rows.
  const seen = setsSeenApart ? profile.items.map(({ position }) => voteFor(position)) : [];
  const all = [{ votes: seen, channel: 0, weights: [] }, ...lists];
  return withTally(kernel, all, { limit, unlimited: 1 }, (tally) => {
    const { items, sums } = tally;
    const isBarred = (row: number): boolean =>
      (row < seen.length && profile.items[row].liking === 0) || inputs.accepts?.(items[row]) === false;
    for (let row = listsRepeats ? 0 : seen.length; row < (inputs.accepts ? items.length : seen.length); row++) {
      if (isBarred(row)) sums.fill(0, row * CHANNEL_COUNT, (row + 1) * CHANNEL_COUNT);
    }
    const unseen = tally.shortlist(seen.length, items.length, MOST_CANDIDATES.unseen);
    const rows = listsRepeats ? [...unseen, ...tally.shortlist(0, seen.length, MOST_CANDIDATES.seen)] : unseen;
    const picked = pickChannels(inputs, tally, rows);
    return {
      positions: rows.map((row) => items[row]),
      unseen: unseen.length,
      lists,
      sums: picked,
      scales: scalesOf(picked, unseen.length),
      shared: Float32Array.of(Math.log(profile.items.length), Math.log(profile.visits), Math.log(profile.lastVisit), 1),
    };
  });
}

/** Every candidate has a trend and a count, whichever signal brought it in. */
function pickChannels({ columns, isOrdered }: SignalInputs, { items, sums }: Tally, rows: number[]): Float32Array {
  const picked = new Float32Array(rows.length * CHANNEL_COUNT);
  for (let place = 0; place < rows.length; place++) {
    const from = rows[place] * CHANNEL_COUNT;
    const to = place * CHANNEL_COUNT;
    const position = items[rows[place]];
    for (let channel = 0; channel < FIRST_PRIOR; channel++) picked[to + channel] = sums[from + channel];
    const { priors } = columns[pageOfPosition(position)];
    // A blend that was learned with no order has never met a trend.
    for (let prior = isOrdered ? 0 : 2; prior < PRIORS; prior++) {
      picked[to + FIRST_PRIOR + prior] = priors[PRIORS * rowOfPosition(position) + prior];
    }
  }
  return picked;
}

/** Seen items set the scale of the `repeat` channels alone, since no other item has those. */
function scalesOf(sums: Float32Array, unseen: number): Float32Array {
  const scales = new Float32Array(CHANNEL_COUNT);
  for (let channel = 0; channel < CHANNEL_COUNT; channel++) {
    const end =
      (channel >= FIRST_REPEAT && channel < FIRST_PRIOR) || unseen === 0 ? sums.length : unseen * CHANNEL_COUNT;
    let highest = 0;
    for (let cell = channel; cell < end; cell += CHANNEL_COUNT) if (sums[cell] > highest) highest = sums[cell];
    scales[channel] = highest > 1e-20 ? 1 / highest : 0;
  }
  return scales;
}
