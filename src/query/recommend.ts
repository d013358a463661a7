// Recommendations: for a stored user, and for anyone with a history.
import { storedId, storedIds } from "../model/aliases.ts";
import { requireRatings } from "../model/capabilities.ts";
import { entryById } from "../model/entries.ts";
import { HISTORY_READS, type History, type HistoryItem, historyOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { type RankedPage, rankWithDetails } from "../ranking/pipeline.ts";
import type { DetailedCandidate } from "../search/candidate.ts";
import { SIGNAL_CHOICES, SIGNALS, type SignalName, signalsFor } from "../signals/index.ts";
import type { UserContext } from "../signals/shared/signal.ts";
import type { HistoryEvent, List, Recommendation, RecommendOptions, VisitorList } from "./answers.ts";
import { readHistory } from "./history.ts";
import { type CheckedList, checkBy, checkLength, checkList, exclusionsOf } from "./options.ts";
import { predictRating, type RatingFactors, ratingFactorsOf, visitorRatingFactors } from "./predict.ts";
import { omitUndefined, reasonsOf, resultOf } from "./results.ts";

type PersonalPage = RankedPage<SignalName, DetailedCandidate>;

interface PersonalRequest {
  by: SignalName;
  list: CheckedList;
  options: RecommendOptions;
  stored: Promise<History | undefined>;
  events: HistoryEvent[];
  user: UserContext;
  explainFrom(): Promise<HistoryItem[]>;
}

export async function recommendToUser(
  model: Model,
  id: string,
  options: RecommendOptions,
): Promise<List<Recommendation>> {
  const by = checkBy(model.card, options.by, SIGNAL_CHOICES);
  const list = checkList(model.card, "items", options);
  if (options.explain) requireRatings(model.card, "explain");
  SIGNALS[by].check?.(model.card, { hasEvents: false, explain: Boolean(options.explain) });

  const [record, stored] = [entryById(model, "users", id), historyOf(model, id)];
  let items: Promise<HistoryItem[]> | undefined;
  const history = (reads?: number): Promise<HistoryItem[]> =>
    (items ??= stored.then(async (found) => (await readHistory(model, [], found, reads)).items));
  // The results' own records come out of the same budget, unless the model is small enough to read whole.
  const explainFrom = (): Promise<HistoryItem[]> =>
    history(model.layout.items.count <= HISTORY_READS ? HISTORY_READS : HISTORY_READS - list.limit);
  const [page, entry] = await Promise.all([
    rankPersonal(model, { by, list, options, stored, events: [], user: { record, history }, explainFrom }),
    record,
  ]);
  return { model: model.card.version, by: page.by, results: recommendationsOf(model, page, ratingFactorsOf(entry)) };
}

export async function recommendFromHistory(
  model: Model,
  given: HistoryEvent[],
  options: RecommendOptions & { user?: string },
): Promise<VisitorList> {
  checkLength("history", given);
  const by = checkBy(model.card, options.by, SIGNAL_CHOICES);
  const list = checkList(model.card, "items", options);
  SIGNALS[by].check?.(model.card, { hasEvents: true, explain: Boolean(options.explain) });
  if (options.user !== undefined) requireRatings(model.card, "adding events to a user's history");

  const [user, ids] = await Promise.all([
    options.user === undefined ? undefined : storedId(model, "users", options.user),
    storedIds(
      model,
      "items",
      given.map(({ item }) => item),
    ),
  ]);
  const events = given.map((event, place) => ({ ...event, item: ids[place] }));
  const stored = Promise.resolve(user === undefined ? undefined : historyOf(model, user));
  const read = stored.then((found) => readHistory(model, events, found));
  const history = async (): Promise<HistoryItem[]> => (await read).items;
  const [page, { items, unknown }] = await Promise.all([
    rankPersonal(model, { by, list, options, stored, events, user: { history }, explainFrom: history }),
    read,
  ]);
  const used = items.filter(({ entry }) => SIGNALS[by].uses?.(entry) ?? true).length;
  const results = recommendationsOf(model, page, visitorRatingFactors(model, items));
  const asGiven = unknown.map((id) => given[ids.indexOf(id)].item);
  return { model: model.card.version, by: page.by, used, unknown: asGiven, results };
}

function rankPersonal(model: Model, request: PersonalRequest): Promise<PersonalPage> {
  const { by, list, options, stored, events, user, explainFrom } = request;
  const excluded = stored.then((found) =>
    options.includeSeen
      ? exclusionsOf(model, list)
      : exclusionsOf(model, list, { keys: found?.keys.toSorted(), ids: events.map(({ item }) => item) }),
  );
  return rankWithDetails(model, {
    ...list,
    excluded,
    sources: signalsFor(by).map((name) => ({
      name,
      candidates: (wanted) => SIGNALS[name].candidates(model, user, wanted),
    })),
    explainFrom: options.explain ? explainFrom : undefined,
  });
}

function recommendationsOf(model: Model, { results }: PersonalPage, user: RatingFactors): Recommendation[] {
  return results.map((candidate) => {
    const predicted = model.card.vectors.rating && predictRating(model, user, ratingFactorsOf(candidate.entry));
    const result = resultOf(candidate);
    return omitUndefined({ ...result, predictedRating: predicted?.rating, ...reasonsOf(candidate, result.score) });
  });
}
