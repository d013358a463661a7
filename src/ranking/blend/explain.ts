// Shares a blended score out among the signals and the items of the history.
import { blendRows } from "../../kernel/blend.ts";
import { CHANNEL_COUNT } from "../../kernel/tally.ts";
import type { Entry } from "../../model/entries.ts";
import type { Blend } from "../../model/manifest.ts";
import type { Candidate, Contributions } from "../../search/candidate.ts";
import { attribute } from "../../signals/shared/attribution.ts";
import type { SignalInputs } from "../../signals/shared/inputs.ts";
import { CHANNELS, channelOf, signalOfChannel, votesOfTop } from "../../signals/shared/votes.ts";
import { wholeTaste } from "../../signals/taste.ts";
import type { Shortlist } from "./shortlist.ts";

const SIGNAL_OF = CHANNELS.map((_, channel) => signalOfChannel(channel));
const WHOLE_TASTE = channelOf("taste.whole");
const NAMES = [...new Set(SIGNAL_OF)];
/** Most candidates have these, so they get credit only for what lifts an item above the person's other candidates. */
const WIDESPREAD = ["trending", "popular", "content"];

/**
 * A signal's share is what the candidate would lose without it, among the losses of all the signals. Within a signal,
 * an item's share is that of its votes. `chances` are by row of the shortlist. The `added` items, which have no
 * events, owe their scores to `taste`.
 */
export function explainBlend(
  inputs: SignalInputs,
  blend: Blend,
  { shortlist, chances, added }: { shortlist: Shortlist; chances: Float32Array; added: Candidate[] },
  targets: Entry[],
): Contributions {
  const baseline = baselineOf(shortlist);
  const explained = targets.map(({ header }): { signals: Record<string, number>; worth: Float32Array } => {
    const row = shortlist.positions.indexOf(header.position as number);
    const chance = added.find(({ position }) => position === header.position)?.score;
    if (chance !== undefined)
      return {
        signals: { taste: chance },
        worth: new Float32Array(CHANNEL_COUNT).fill(1, WHOLE_TASTE, WHOLE_TASTE + 1),
      };
    // The end of a long list is filled from outside the shortlist.
    if (row < 0) return { signals: {}, worth: new Float32Array(CHANNEL_COUNT) };
    const own = shortlist.sums.subarray(row * CHANNEL_COUNT, (row + 1) * CHANNEL_COUNT);
    const without = [undefined, ...NAMES].flatMap((name) =>
      Array.from(own, (value, channel) => (SIGNAL_OF[channel] === name ? baseline[channel] : value)),
    );
    const [whole, ...lesser] = blendRows(
      inputs.kernel,
      { ...shortlist, sums: Float32Array.from(without) },
      blend.weights,
    );
    const losses = lesser.map((score) => Math.max(whole - score, 0));
    const total = losses.reduce((sum, loss) => sum + loss, 0);
    const parts = NAMES.map((name, index): [string, number] => [name, total && (chances[row] * losses[index]) / total]);
    const signals = Object.fromEntries(parts.filter(([, part]) => part > 0).sort((a, b) => b[1] - a[1]));
    return { signals, worth: worthOf(own, shortlist.scales, signals) };
  });
  const worth = explained.map((target) => target.worth);
  const top = { items: added.map(({ position }) => position as number), scores: added.map(({ score }) => score) };
  const ofAdded = { ...votesOfTop(top, "taste.whole"), sharesFor: wholeTaste(inputs)?.sharesFor };
  return {
    ...attribute(inputs, [...shortlist.lists, ofAdded], targets, worth),
    signals: explained.map(({ signals }) => signals),
  };
}

/** What each channel would be without its signal: the candidates' mean for a widespread one, and else 0. */
function baselineOf({ sums, usual }: Shortlist): Float32Array {
  const means = new Float32Array(CHANNEL_COUNT);
  for (let cell = 0; cell < usual * CHANNEL_COUNT; cell++) means[cell % CHANNEL_COUNT] += sums[cell] / usual;
  return means.map((mean, channel) => (WIDESPREAD.includes(SIGNAL_OF[channel]) ? mean : 0));
}

/** What a unit of each channel adds to the score, if a signal's channels share its part by their scaled values. */
function worthOf(own: Float32Array, scales: Float32Array, signals: Record<string, number>): Float32Array {
  return scales.map((scale, channel) => {
    const name = SIGNAL_OF[channel];
    const total = own.reduce((sum, value, other) => sum + (SIGNAL_OF[other] === name ? value * scales[other] : 0), 0);
    return total > 0 ? ((signals[name] ?? 0) * scale) / total : 0;
  });
}
