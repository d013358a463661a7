// What is popular now, which needs no history. A model's "now" is its latest event.
import { COLUMN_ROWS, trendOf } from "../model/item-columns.ts";
import { bestFirst, type Candidate } from "../search/candidate.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";
import { countedSignal } from "./shared/counted.ts";
import { candidateAt, type SignalInputs } from "./shared/inputs.ts";
import type { Signal, VotingSignal } from "./shared/signal.ts";
import { votesOfCandidates } from "./shared/votes.ts";

const VOTES = 100;

function hottest({ columns, limit, accepts }: SignalInputs, depth: number, excluded?: ExclusionSet): Candidate[] {
  const found: Candidate[] = [];
  for (let page = 0; page * COLUMN_ROWS < limit; page++) {
    const enough = found.length + depth;
    for (const row of columns[page].byTrend) {
      const position = page * COLUMN_ROWS + row;
      if (position >= limit || accepts?.(position) === false) continue;
      const candidate = candidateAt(columns, position, trendOf(columns[page], row));
      if (!excluded?.has(candidate.key, candidate.check) && found.push(candidate) === enough) break;
    }
  }
  return limit > COLUMN_ROWS ? found.sort(bestFirst).slice(0, depth) : found;
}

export const trending: Signal & VotingSignal = countedSignal("trending", {
  votes: (inputs) => (inputs.isOrdered ? [votesOfCandidates(hottest(inputs, VOTES), "trending.slow")] : []),

  alone: async (inputs, { depth, excluded }) => ({ candidates: hottest(inputs, depth, await excluded) }),
});
