// What people like this one chose: factors from implicit ALS.
import type { Profile } from "../events/profile.ts";
import type { Entry } from "../model/entries.ts";
import { foldIn } from "../model/fold-in.ts";
import type { Weighting } from "../model/objective.ts";
import { factorSignal, readGram, solveHistory } from "./shared/factors.ts";
import { candidatesOf, recentItems, type SignalInputs, type TasteSpace } from "./shared/inputs.ts";
import { isZero, type Signal, type VotingSignal } from "./shared/signal.ts";
import { type Votes, votesOfTop } from "./shared/votes.ts";

/** How many items each of its two vectors votes for. */
const VOTES = 100;
/** The recent vector is folded in from this many items, the latest with this weight. */
const RECENT = { items: 10, weight: 3 };
const AS_GIVEN: Weighting = { kind: "rating", lowest: 0, scale: 1, lowestIsDislike: false };

type TasteSpan = "whole" | "recent";

interface TasteVector extends Pick<Votes, "sharesFor"> {
  vector: Float32Array;
}

function foldInSpan(
  inputs: SignalInputs,
  { rank, objective, gram }: TasteSpace,
  span: TasteSpan,
): TasteVector | undefined {
  if (!objective || !("weighting" in objective)) return undefined;
  const known = recentItems(inputs, span === "recent" ? RECENT.items : Number.POSITIVE_INFINITY);
  const vectors: Float32Array[] = [];
  const values = new Float32Array(known.length);
  const positions: number[] = [];
  for (const { item, record } of known) {
    const vector = record.floats("taste");
    if (!vector) continue;
    vectors.push(vector);
    values[positions.push(item.position) - 1] =
      span === "recent" ? RECENT.weight * item.fast * item.liking : item.value;
  }
  const { vector, contributions } = foldIn(inputs.kernel, {
    objective: span === "recent" ? { ...objective, weighting: AS_GIVEN } : objective,
    rank,
    values: values.subarray(0, positions.length),
    vectors,
    gram,
  });
  const sharesFor = (target: Entry): [number, number][] => {
    const parts = contributions(target.floats("taste") ?? new Float32Array(rank)).map((part) => Math.max(part, 0));
    const total = parts.reduce((sum, part) => sum + part, 0);
    return total > 0 ? positions.map((position, row) => [position, parts[row] / total]) : [];
  };
  return { vector, sharesFor };
}

/** Several lists may be made for one person, and each vector is solved for once. */
const solved = new WeakMap<Profile, Map<TasteSpan, TasteVector | undefined>>();

function tasteVector(inputs: SignalInputs, span: TasteSpan): TasteVector | undefined {
  const known = solved.get(inputs.profile) ?? new Map<TasteSpan, TasteVector | undefined>();
  if (!known.has(span)) solved.set(inputs.profile, known.set(span, solveSpan(inputs, span)));
  return known.get(span);
}

export const wholeTaste = (inputs: SignalInputs): TasteVector | undefined => tasteVector(inputs, "whole");

/** Gives `undefined` where the history says nothing. */
function solveSpan(inputs: SignalInputs, span: TasteSpan): TasteVector | undefined {
  const { taste } = inputs;
  if (!taste || (span === "recent" && !inputs.isOrdered)) return undefined;
  const stored = span === "whole" ? taste.stored : undefined;
  // A stored vector is traced back to as much of the history as was read.
  const found: TasteVector | undefined = stored
    ? { vector: stored, sharesFor: (target) => foldInSpan(inputs, taste, span)?.sharesFor?.(target) ?? [] }
    : foldInSpan(inputs, taste, span);
  return found && !isZero(found.vector) ? found : undefined;
}

export const taste: Signal & VotingSignal = {
  ...factorSignal("taste", async (model, history) => {
    const [items, gram] = await Promise.all([history, readGram(model)]);
    return solveHistory(model, "taste", items, () => ({ gram }));
  }),

  async votes(inputs) {
    const votesOf = async (span: TasteSpan): Promise<Votes[]> => {
      const found = tasteVector(inputs, span);
      if (!found || !inputs.taste) return [];
      const best = await inputs.taste.nearest(found.vector, VOTES, inputs.includeSeen);
      // Measured from the last of them, a vote falls to 0 where the list ends.
      return [{ ...votesOfTop(best, `taste.${span}`, best.scores[VOTES - 1]), sharesFor: found.sharesFor }];
    };
    return (await Promise.all([votesOf("whole"), votesOf("recent")])).flat();
  },

  async alone(inputs, request) {
    const found = wholeTaste(inputs);
    const best = found && (await inputs.taste?.nearest(found.vector, request.depth, inputs.includeSeen, request));
    return best && { candidates: candidatesOf(inputs.columns, best) };
  },
};
