// The sources of a list about one item, and those that a public list goes on with.
import { valueScaleOf } from "../events/preference.ts";
import { profileOf } from "../events/profile.ts";
import type { ModelCard } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import type { Model } from "../model/model.ts";
import { MOST_STRENGTH, positionOfVote, strengthOfVote } from "../model/neighbour-lists.ts";
import { isWithheld, type RareTest } from "../model/privacy.ts";
import type { CandidateSource } from "../ranking/candidates.ts";
import type { TableScan } from "../search/table-scan.ts";
import { TableSearch } from "../search/table-search.ts";
import { fallbacksIn, type SignalName, VOTING } from "../signals/index.ts";
import { popularItems } from "../signals/popular.ts";
import type { CheckedList } from "./options.ts";
import { readInputs } from "./signal-inputs.ts";

/** The share of a content cosine that an item loses if nobody chose it together with the other. */
const COOCCURRENCE_WEIGHT = 0.25;

/** The signal's list for someone who has just these items. It starts to read at once. */
export function countedSource(
  model: Model,
  name: "together" | "trending",
  list: CheckedList,
  entries: Promise<Entry[]>,
  followsTrends = false,
): CandidateSource<SignalName> {
  const history = entries.then((found) => {
    const rows = { positions: found.map(({ header }) => header.position as number), values: [Number.NaN] };
    return {
      items: found.map((entry) => ({ entry, value: Number.NaN })),
      profile: profileOf(rows, valueScaleOf(model)),
    };
  });
  const inputs = readInputs(model, { list, includeSeen: false, isOrdered: false, followsTrends, history });
  // A query that fails for another reason never awaits them.
  inputs.catch(() => {});
  return { name, candidates: async (request) => VOTING[name].alone(await inputs, request) };
}

/**
 * What a list about the item goes on with after `by`, if it keeps rare items out. Its trends are the model's own, so
 * that it changes only with the version.
 */
export function fallbackSources(
  model: Model,
  list: CheckedList,
  item: Promise<Entry> | Entry,
  by?: SignalName,
): CandidateSource<SignalName>[] {
  const { card } = model;
  return (list.isRare ? fallbacksIn(card) : [])
    .filter((name) => name !== by)
    .map((name) => ({
      name,
      async candidates(request) {
        if (name === "popular") return popularItems(model, "count", request);
        if (name === "trending") return countedSource(model, name, list, Promise.resolve([])).candidates(request);
        const entry = await item;
        const vector = entry.denseContent(card.vectors.content?.rank ?? 0);
        const damping = dampingByCooccurrence(card, entry, list.isRare);
        return (
          vector && new TableSearch(model, "content-items", list, "cosine").nearest(vector, "cosine", request, damping)
        );
      },
    }));
}

/** Many items are described almost alike, so co-occurrence with this one breaks their near ties. */
export function dampingByCooccurrence(card: ModelCard, item: Entry, isRare?: RareTest): TableScan["damping"] {
  if (card.vectors.content?.source === "features" || !card.signals || isWithheld(item.header, "together", isRare))
    return undefined;
  const { votes } = item.neighbours("together");
  if (votes.length === 0) return undefined;
  const shares = new Map(
    Array.from(votes, (vote) => [positionOfVote(vote), (1 + strengthOfVote(vote) / MOST_STRENGTH) / 2]),
  );
  return (position, count) => 1 - COOCCURRENCE_WEIGHT * (1 - (isRare?.(count) ? 0 : (shares.get(position) ?? 0)));
}
