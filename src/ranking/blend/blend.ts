// One list from all the signals. A score is the chance that the item comes next, given that one of the candidates does.

import { blendRows } from "../../kernel/blend.ts";
import { requireSignal } from "../../model/capabilities.ts";
import type { Blend, SignalLayout } from "../../model/manifest.ts";
import { bestFirst, type CandidatePool, type CandidateRequest, POOL_SIZE } from "../../search/candidate.ts";
import { VOTING } from "../../signals/index.ts";
import { candidateAt, recentItems, type SignalInputs } from "../../signals/shared/inputs.ts";
import type { Signal } from "../../signals/shared/signal.ts";
import { applyFilter, passes } from "../filter.ts";
import { explainBlend } from "./explain.ts";
import { findNewItems, withChances } from "./new-items.ts";
import { shortlistOf } from "./shortlist.ts";

/** Keeps the least chance, and the scores that follow it, within f32. */
const LOWEST_EXPONENT = -50;

export const blend: Signal = {
  isCounted: true,
  check: (card) => requireSignal(card, "blend"),

  async candidates({ card, layout }, user, request) {
    const inputs = await user.inputs();
    // Trends would drown the content of a few rare items, unless the weights were made for a new site.
    if (request.isRare && card.blend?.minRatings !== 0 && hasOnlyContent(inputs)) return undefined;
    return blendedPool(inputs, (layout.signals as SignalLayout).blend, request);
  },
};

function hasOnlyContent(inputs: SignalInputs): boolean {
  const records = recentItems(inputs).map(({ record }) => record);
  return (
    !records.some((record) => record.floats("taste")) &&
    records.some((record) => record.neighbours("content").votes.length > 0)
  );
}

export async function blendedPool(
  inputs: SignalInputs,
  weights: Blend,
  request: CandidateRequest,
): Promise<CandidatePool | undefined> {
  const [shortlist, ofNew, excluded, selection] = await Promise.all([
    shortlistOf(inputs, weights),
    findNewItems(inputs, request),
    request.excluded,
    request.selection,
  ]);
  if (!shortlist) return undefined;
  // A new item that live events have brought in is scored like any other.
  const found = ofNew.filter(
    ({ position = 0 }) => !(inputs.rising?.has(position) && shortlist.positions.includes(position)),
  );
  const chances = softmax(
    blendRows(inputs.kernel, shortlist, weights.weights),
    shortlist.usual || shortlist.positions.length,
  );
  const ranked = shortlist.positions.map((position, row) => candidateAt(inputs.columns, position, chances[row]));
  const filter = { excluded, selection, minRatings: request.minRatings };
  const candidates = applyFilter(ranked.sort(bestFirst), filter);

  if (candidates.length < request.depth) {
    const lowest = ranked.at(-1)?.score ?? 1;
    const taken = new Set(shortlist.positions);
    const rejected = inputs.profile.items.filter(({ liking }) => liking === 0 && weights.repeats);
    for (const { position } of rejected) taken.add(position);
    // A filtered search reads on until it has its depth, so it is asked for no more than could be passed over.
    const passedOver = selection
      ? [...taken].filter((position) => selection.items.has(position)).length
      : taken.size + Math.min(excluded.size, POOL_SIZE);
    for (const { position } of found) taken.add(position as number);
    let filled = request.skipped ?? 0;
    for (const position of await reserve(inputs, request, passedOver)) {
      if (candidates.length === request.depth) break;
      const candidate = candidateAt(inputs.columns, position, lowest / (filled + 2));
      if (taken.has(position) || !passes(candidate, filter)) continue;
      taken.add(position);
      candidates.push(candidate);
      filled++;
    }
  }
  const added = withChances(found, inputs, weights, { shortlist, chances });
  return {
    candidates: added.length > 0 ? [...candidates, ...added].sort(bestFirst) : candidates,
    isComplete: true,
    contributions: async (targets) => explainBlend(inputs, weights, { shortlist, chances, added }, targets),
  };
}

/** The first `usual` add up to 1. */
function softmax(scores: Float32Array, usual: number): Float32Array {
  let [highest, total] = [Number.NEGATIVE_INFINITY, 0];
  for (const score of scores.subarray(0, usual)) highest = Math.max(highest, score);
  for (let row = 0; row < scores.length; row++) {
    scores[row] = Math.exp(Math.max(scores[row] - highest, LOWEST_EXPONENT));
    if (row < usual) total += scores[row];
  }
  for (let row = 0; row < scores.length; row++) scores[row] /= total;
  return scores;
}

/** What follows the shortlist in a long list: the best by `taste`, and then the bestsellers. */
async function reserve(inputs: SignalInputs, request: CandidateRequest, skipped: number): Promise<Iterable<number>> {
  const byTaste = await VOTING.taste.alone(inputs, { ...request, depth: request.depth + skipped });
  const selected = (await request.selection)?.items;
  const from = (position: number): number => selected?.next(position) ?? position;
  return (function* (): Generator<number> {
    for (const { position } of byTaste?.candidates ?? []) yield position as number;
    for (let position = from(0); position < inputs.limit; position = from(position + 1))
      if (inputs.accepts?.(position) !== false) yield position;
  })();
}
