// Recommendations: for a stored user, and for anyone with a history.
import { onlyBrowsed } from "../events/browsed.ts";
import { type HistoryEvent, type WeighedEvent, weighEvents } from "../events/history-events.ts";
import type { LiveModel } from "../events/live.ts";
import { storedIds } from "../model/aliases.ts";
import { hasNoEvents, requireRatings } from "../model/capabilities.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { HISTORY_READS, type History, type HistoryItem } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { blend } from "../ranking/blend/blend.ts";
import { type RankedPage, rankWithDetails } from "../ranking/pipeline.ts";
import type { DetailedCandidate } from "../search/candidate.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";
import {
  fallbacksIn,
  SIGNAL_CHOICES,
  SIGNALS,
  type SignalChoice,
  type SignalName,
  signalsFor,
} from "../signals/index.ts";
import type { Signal, UserContext } from "../signals/shared/signal.ts";
import type { List, Recommendation, RecommendOptions, VisitorList } from "./answers.ts";
import { type ReadHistory, readHistory } from "./history.ts";
import { checkLength } from "./limits.ts";
import { type KnownUser, NOBODY, readUser } from "./live-users.ts";
import { type CheckedList, checkBy, checkList, exclusionsOf } from "./options.ts";
import { predictRating, type RatingFactors, ratingFactorsOf, visitorRatingFactors } from "./predict.ts";
import { type ProfiledHistory, readProfiledHistory } from "./profiled-history.ts";
import { withoutRare } from "./rare-items.ts";
import { omitUndefined, reasonsOf, resultOf } from "./results.ts";
import { readInputs } from "./signal-inputs.ts";

type PersonalPage = RankedPage<SignalName, DetailedCandidate>;

interface PersonalOptions extends RecommendOptions {
  by: SignalChoice;
  list: CheckedList;
}

/** What a person's list is made from. The reads may still be under way. */
interface HistorySources {
  stored: Promise<History | undefined>;
  events: WeighedEvent[];
  /** Only where there are no events. */
  record?: Promise<Entry | undefined>;
}

const signalNamed = (name: SignalName): Signal => (name === "blend" ? blend : SIGNALS[name]);

export function checkPersonal(model: Model, options: RecommendOptions, hasEvents: boolean): PersonalOptions {
  const { card } = model;
  const by = checkBy(card, options.by === undefined ? card.signals?.[0] : options.by, SIGNAL_CHOICES);
  const list = checkList(model, "items", options);
  if (options.explain && !hasEvents) requireRatings(card, "explain");
  signalNamed(by).check?.(card, { hasEvents, explain: Boolean(options.explain) });
  return { ...options, by, list };
}

export async function listForUser(model: Model, given: string, asked: PersonalOptions): Promise<List<Recommendation>> {
  const [user, options] = await readUserFor(model, given, asked);
  const { id, events } = user;
  if ((events.length > 0 || (model.audience.isVisitor && options.list.isRare)) && canFoldIn(model, options)) {
    const { used, unknown, ...list } = await listForEvents(model, events, user, options);
    return list;
  }
  const record = Promise.resolve(id === undefined ? undefined : entryById(model, "users", id));
  const seen = options.includeSeen ? [] : await storedIds(model, "items", itemsOf(events));
  const list = { ...options.list, exclude: [...options.list.exclude, ...seen] };
  const ranking = rankPersonal(model, { ...options, list }, { stored: user.history(), events: [], record });
  const [page, entry] = await Promise.all([ranking.page, record]);
  const results = await recommendationsOf(model, options.list, page, ratingFactorsOf(entry));
  return { model: model.card.version, by: page.by, results };
}

/** With `given`, the events follow all that is stored of that user. */
export async function listForHistory(
  model: Model,
  history: HistoryEvent[],
  given: string | undefined,
  asked: PersonalOptions,
): Promise<VisitorList> {
  checkLength("history", history);
  if (given === undefined) return listForEvents(model, history, NOBODY, asked);
  requireRatings(model.card, "adding events to a user's history");
  const [user, options] = await readUserFor(model, given, asked);
  const list = await listForEvents(model, [...user.events, ...history], user, options);
  const posted = new Set(itemsOf(history));
  return { ...list, unknown: list.unknown.filter((item) => posted.has(item)) };
}

const itemsOf = (events: HistoryEvent[]): string[] => events.map(({ item }) => item);

/** Also gives the options to use. `explain` shows a history, so it is off for a user who may have been erased. */
async function readUserFor(
  model: LiveModel,
  given: string,
  options: PersonalOptions,
): Promise<[KnownUser, PersonalOptions]> {
  if (followsTrends(model, options.by)) void model.live?.trends();
  const user = await readUser(model, given, { showsHistory: signalNamed(options.by).listsSeen });
  return [user, user.mayBeErased ? { ...options, explain: false } : options];
}

/** An import from Spark may lack histories or an objective. Events then only keep their items out of the list. */
function canFoldIn({ card }: Model, { by }: PersonalOptions): boolean {
  const vectors = by === "taste" || by === "rating" ? card.vectors[by] : undefined;
  return card.counts.ratings !== undefined && (!vectors || vectors.objective !== undefined);
}

/** A blend that was learned with no trends has no weights for them. */
function followsTrends({ card }: Model, by: SignalName): boolean {
  return by === "trending" || hasNoEvents(card) || (by === "blend" && Boolean(card.signals?.includes("trending")));
}

async function listForEvents(
  model: Model,
  history: HistoryEvent[],
  user: KnownUser,
  options: PersonalOptions,
): Promise<VisitorList> {
  const ids = await storedIds(model, "items", itemsOf(history));
  const events = weighEvents(
    model,
    history.map((event, place) => ({ ...event, item: ids[place] })),
  );
  const stored = user.history();
  const ranking = rankPersonal(model, options, { stored, events });
  const foldingIn = ranking.read().then(({ items }) => visitorRatingFactors(model, items));
  const [page, { items, unknown }, factors] = await Promise.all([ranking.page, ranking.read(), foldingIn]);
  const { uses, needsPeople } = signalNamed(page.by === "content" ? page.by : options.by);
  const usable = needsPeople ? withoutRare(items, options.list.isRare, await ownOf(model, stored)) : items;
  const used = usable.filter(({ entry }) => uses?.(entry) ?? true).length;
  const results = await recommendationsOf(model, options.list, page, factors);
  const asGiven = unknown.map((id) => history[ids.indexOf(id)].item);
  return { model: model.card.version, by: page.by, used, unknown: asGiven, results };
}

/** A customer's stored history is their own. Anyone may post an event, so one brings no right to another's history. */
const ownOf = ({ audience }: Model, stored: HistorySources["stored"]): HistorySources["stored"] | undefined =>
  audience.isVisitor ? undefined : stored;

/** `read` gives the history that the list was made from, and reads it only once. */
function rankPersonal(
  model: Model,
  options: PersonalOptions,
  { stored, events, record }: HistorySources,
): { page: Promise<PersonalPage>; read(): Promise<ReadHistory> } {
  const { by } = options;
  const own = ownOf(model, stored);
  const mayTellOfOthers = (events.length > 0 || model.audience.isVisitor) && by !== "repeat" && by !== "trending";
  const list = mayTellOfOthers ? options.list : { ...options.list, isRare: undefined };
  const { listsSeen, isCounted } = signalNamed(by);
  const includeSeen = Boolean(listsSeen || options.includeSeen);
  const isOrdered =
    by === "blend" ? Boolean(model.layout.signals?.blend.ordered) : Boolean(model.card.signals?.includes("next"));

  let profiled: Promise<ProfiledHistory> | undefined;
  let plain: Promise<ReadHistory> | undefined;
  const readProfiled = (): Promise<ProfiledHistory> =>
    (profiled ??= stored.then((found) =>
      readProfiledHistory(model, events, found, { isOrdered, hasVector: record !== undefined }),
    ));
  const read = (reads?: number): Promise<ReadHistory> => {
    if (isCounted) return readProfiled();
    plain ??= stored.then((found) => readHistory(model, events, found, { reads }));
    return plain;
  };
  const history = async (reads?: number): Promise<HistoryItem[]> => (await read(reads)).items;

  const sortedKeys = stored.then((found) => found?.keys.toSorted());
  const rejectedIds = async (): Promise<string[]> => (await stored)?.rejected?.map(([item]) => item) ?? [];
  const seenAnd = async (exclude: string[]): Promise<ExclusionSet> => {
    const ids = [...(await rejectedIds()), ...events.map(({ item }) => item)];
    return exclusionsOf(model, { ...list, exclude }, { keys: await sortedKeys, ids });
  };
  async function unwanted(): Promise<ExclusionSet> {
    const earlier = await rejectedIds();
    const isNeeded =
      options.includeBrowsed === false || earlier.length > 0 || events.some(({ isAgainst }) => isAgainst);
    const { items = [], rejected = [], changed } = isNeeded && events.length > 0 ? await read() : {};
    const ids = [...earlier, ...(changed?.keys() ?? [])].filter((id) => changed?.get(id)?.isRejected ?? true);
    const keys =
      options.includeBrowsed === false ? onlyBrowsed(await stored, events, [...items, ...rejected]) : undefined;
    return exclusionsOf(model, list, { keys, ids });
  }
  // Either way it follows `sortedKeys`, whose failure would otherwise go unhandled.
  const excluded = sortedKeys.then(() => (includeSeen ? unwanted() : seenAnd(list.exclude)));
  const contextFor = (name: SignalName): UserContext => ({
    record,
    history: async () =>
      signalNamed(name).needsPeople ? withoutRare(await history(), list.isRare, await own) : history(),
    inputs: () =>
      readInputs(model, {
        list,
        includeSeen,
        isOrdered,
        followsTrends: followsTrends(model, name),
        history: readProfiled(),
        own: own?.then((found) => found?.keys),
        blend: name === "blend" ? { record, seen: seenAnd([]) } : undefined,
      }),
  });
  // The results' own records come out of the same budget, unless the model is small enough to read whole.
  const readsForReasons = HISTORY_READS - (list.among || model.layout.items.count <= HISTORY_READS ? 0 : list.limit);
  const page = rankWithDetails(model, {
    ...list,
    excluded,
    sources: namesFor(model, by, list).map((name) => ({
      name,
      async candidates(wanted) {
        // With no known item there is nothing to go on from, and the bestsellers answer.
        if (name !== by && name !== "popular" && (await history()).length === 0) return undefined;
        const signal = signalNamed(name === "popular" && hasNoEvents(model.card) ? "trending" : name);
        return signal.candidates(model, contextFor(name), wanted);
      },
    })),
    explainFrom: options.explain ? () => history(readsForReasons) : undefined,
  });
  return { page, read };
}

/** The signals in the order that they are tried. A list that keeps rare items out has more to fall back on. */
function namesFor({ card }: Model, by: SignalName, { isRare }: CheckedList): SignalName[] {
  return isRare ? [...new Set([by, ...fallbacksIn(card), ...signalsFor(by)])] : signalsFor(by);
}

function recommendationsOf(
  model: Model,
  list: CheckedList,
  { results }: PersonalPage,
  user: RatingFactors,
): Promise<Recommendation[]> {
  const recommendationOf = async (candidate: DetailedCandidate): Promise<Recommendation> => {
    const predicted = model.card.vectors.rating && predictRating(model, user, ratingFactorsOf(candidate.entry));
    const result = await resultOf(model, candidate, list);
    return omitUndefined({ ...result, predictedRating: predicted?.rating, ...reasonsOf(candidate, result.score) });
  };
  return Promise.all(results.map(recommendationOf));
}
