// Items with no events have none of what the blend's weights were learned on. So they are ranked among themselves, by
// what their words predict, and then take their places beside the others by how well they fit.
import type { Blend } from "../../model/manifest.ts";
import { positionOfVote, strengthOfVote } from "../../model/neighbour-lists.ts";
import { bestFirst, type Candidate, type CandidateRequest } from "../../search/candidate.ts";
import { recentItems, type SignalInputs } from "../../signals/shared/inputs.ts";
import { channelOf } from "../../signals/shared/votes.ts";
import { wholeTaste } from "../../signals/taste.ts";
import type { Shortlist } from "./shortlist.ts";

/** So many of the best by taste are lifted by their likeness to the person's latest items. */
const RESCORED = 200;
/** The most that likeness adds, as a share of the best score by taste. */
const LIKENESS_WEIGHT = 0.5;
/** The blend's chances fall by about this many powers of e from its best score by taste down to a score of 0. */
const STEEPNESS = 4;
const LOWEST_EXPONENT = -40;

/** Best first, with scores on the scale of `taste`. */
export async function findNewItems(inputs: SignalInputs, request: CandidateRequest): Promise<Candidate[]> {
  const { newItems, taste } = inputs;
  if (!newItems || !taste) return [];
  const vector = wholeTaste(inputs)?.vector ?? new Float32Array(taste.rank);
  const found = await newItems.nearest(vector, { ...request, depth: Math.max(request.depth, RESCORED) });
  const likeness = new Map<number, number>();
  for (const { item, record } of recentItems(inputs)) {
    const { votes, scale } = record.neighbours("new");
    for (const vote of votes) {
      // A weight is the cosine to the power ¾. Its cube lets near twins count, and little else.
      const weight = item.liking * (scale * strengthOfVote(vote)) ** 4;
      likeness.set(positionOfVote(vote), (likeness.get(positionOfVote(vote)) ?? 0) + weight);
    }
  }
  const lifts = found.slice(0, RESCORED).map(({ position }) => likeness.get(position as number) ?? 0);
  const unit = (LIKENESS_WEIGHT * Math.abs(found[0]?.score ?? 0)) / Math.max(...lifts, 1e-9);
  return found.map((item, place) => ({ ...item, score: item.score + unit * (lifts[place] ?? 0) })).sort(bestFirst);
}

/** Gives them chances. One that fits as well as the best item by taste gets that of the blend's best unseen item. */
export function withChances(
  found: Candidate[],
  { newItems }: SignalInputs,
  blend: Blend,
  { shortlist, chances }: { shortlist: Shortlist; chances: Float32Array },
): Candidate[] {
  if (found.length === 0 || !newItems) return [];
  const byTaste = shortlist.lists.find(({ channel }) => channel === channelOf("taste.whole"));
  const best = Math.max((byTaste?.values?.[0] ?? 0) + (byTaste?.floor ?? 0), Math.abs(found[0].score), 1e-9);
  const chance =
    shortlist.unseen > 0 ? Math.max(...chances.subarray(0, shortlist.unseen)) : 1 / found.slice(0, RESCORED).length;
  // What was measured is the interest in all the new items, so more of them share it.
  const { lift, count } = blend.newItems ?? { lift: 1, count: newItems.count };
  const top = Math.min(chance * lift * Math.min(count / newItems.count, 1), 1);
  return found.map((item) => ({
    ...item,
    score: top * Math.exp(Math.max(STEEPNESS * (item.score / best - 1), LOWEST_EXPONENT)),
  }));
}
