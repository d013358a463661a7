import type { HistoryItem } from "../model/histories.ts";
import type { CandidatePool, DetailedCandidate } from "../search/candidate.ts";

const MOST_REASONS = 5;

/** Gives each candidate the largest parts of its score. A source that uses no history has none to give. */
export async function addReasons(
  candidates: DetailedCandidate[],
  contributions: CandidatePool["contributions"],
  history: () => Promise<HistoryItem[]>,
): Promise<DetailedCandidate[]> {
  const scored = candidates.filter((candidate) => !candidate.isUnscored);
  const targets = scored.map(({ entry }) => entry);
  const { items = [], parts = [], through, signals } = (await contributions?.(targets, history)) ?? {};
  return candidates.map((candidate) => {
    const row = scored.indexOf(candidate);
    if (row < 0) return { ...candidate, reasons: [], signals: signals && {} };
    const all = items.map((entry, item) => ({ entry, contribution: parts[row][item], signal: through?.[row][item] }));
    const largest = all
      .filter(({ contribution }) => contribution !== 0)
      .sort((a, b) => b.contribution - a.contribution);
    return { ...candidate, reasons: largest.slice(0, MOST_REASONS), signals: signals?.[row] };
  });
}
