// The blend's candidates: the few hundred items that the signals are surest of, each with its value in every channel.

import type { ChannelRows } from "../../kernel/blend.ts";
import { CHANNEL_COUNT, type Tally, withTally } from "../../kernel/tally.ts";
import { PRIORS, pageOfPosition, rowOfPosition } from "../../model/item-columns.ts";
import type { ItemSet } from "../../model/item-set.ts";
import type { Blend } from "../../model/manifest.ts";
import { VOTING } from "../../signals/index.ts";
import type { SignalInputs } from "../../signals/shared/inputs.ts";
import type { Signal, VotingSignal } from "../../signals/shared/signal.ts";
import { channelOf, emptyVotes, type Votes } from "../../signals/shared/votes.ts";

/** The person's own items have a share to themselves, so the others are the same whether or not they are listed. */
const MOST_CANDIDATES = { unseen: 200, seen: 100, rising: 50 };

const FIRST_PRIOR = channelOf("trending.slow");
const FIRST_REPEAT = channelOf("repeat.visits");

export interface Shortlist extends ChannelRows {
  /** Of the unseen items, then of the seen, and then of further ones that pass a filter. */
  positions: number[];
  unseen: number;
  /** How many there are with no filter. They alone set the scales, so a filter changes no score. */
  usual: number;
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
  const seen = setsSeenApart ? profile.items.map(({ position }) => position) : [];
  const rising = [...(inputs.rising ?? [])].slice(0, MOST_CANDIDATES.rising);
  const all = [emptyVotes(seen), emptyVotes([...(inputs.given ?? []), ...rising]), ...lists];
  const selected = (await inputs.selection)?.items;
  return withTally(kernel, all, { limit, unlimited: 2 }, (tally) => {
    const { items, sums } = tally;
    const isBarred = (row: number): boolean =>
      (row < seen.length && profile.items[row].liking === 0) || inputs.accepts?.(items[row]) === false;
    const from = listsRepeats ? 0 : seen.length;
    for (let row = from; row < (inputs.accepts ? items.length : seen.length); row++) {
      if (isBarred(row)) sums.fill(0, row * CHANNEL_COUNT, (row + 1) * CHANNEL_COUNT);
    }
    const unseen = tally.shortlist(seen.length, items.length, MOST_CANDIDATES.unseen);
    const rows = listsRepeats ? [...unseen, ...tally.shortlist(0, seen.length, MOST_CANDIDATES.seen)] : unseen;
    const usual = pickChannels(inputs, tally, rows);
    const further = selected ? furtherRows(tally, rows, { selected, from, most: inputs.given?.length }) : [];
    const picked = further.length > 0 ? joined(usual, pickChannels(inputs, tally, further)) : usual;
    return {
      positions: [...rows, ...further].map((row) => items[row]),
      unseen: unseen.length,
      lists,
      sums: picked,
      usual: rows.length,
      scales: scalesOf(usual, unseen.length),
      shared: Float32Array.of(Math.log(profile.items.length), Math.log(profile.visits), Math.log(profile.lastVisit), 1),
    };
  });
}

/** Makes up for the rows that a filter will remove, with the next best that pass it. It clears the tally's other rows. */
function furtherRows(
  { items, sums, shortlist }: Tally,
  taken: number[],
  { selected, from, most = MOST_CANDIDATES.unseen }: { selected: ItemSet; from: number; most?: number },
): number[] {
  const clear = (row: number): unknown => sums.fill(0, row * CHANNEL_COUNT, (row + 1) * CHANNEL_COUNT);
  const missing = most - taken.filter((row) => selected.has(items[row])).length;
  if (missing <= 0) return [];
  for (const row of taken) clear(row);
  for (let row = from; row < items.length; row++) if (!selected.has(items[row])) clear(row);
  return shortlist(from, items.length, missing);
}

function joined(first: Float32Array, second: Float32Array): Float32Array {
  const both = new Float32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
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
