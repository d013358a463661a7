import type { ItemSet } from "../model/item-set.ts";
import { bestFirst, type Candidate, type CandidatePool, type RulePart } from "../search/candidate.ts";

export interface ReadBoost {
  filter: string;
  weight: number;
  items: ItemSet;
}

/** Multiplies the scores that are shown. A score below 0 is divided, so that a weight above 1 always lifts. */
export function applyBoosts(pool: CandidatePool, boosts: ReadBoost[]): CandidatePool {
  const { candidates, rescore, finalScore, contributions } = pool;
  function boosted(candidate: Candidate): Candidate {
    let score = finalScore?.(candidate) ?? candidate.score;
    const rules: RulePart[] = [];
    for (const { filter, weight, items } of boosts) {
      if (!items.has(candidate.position as number)) continue;
      const changed = score < 0 ? score / weight : score * weight;
      rules.push({ rule: "boost", filter, weight, contribution: changed - score });
      score = changed;
    }
    return { ...candidate, score, rules };
  }
  const all = candidates.map(boosted);
  return {
    candidates: boosts.length > 0 ? all.sort(bestFirst) : all,
    rescore: rescore && (async (some) => (await rescore(some)).map(boosted)),
    contributions,
  };
}
