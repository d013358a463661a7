// Recommendations: for a stored user, and for anyone with a history.
import type { VectorName } from "../model/card.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { type History, historyOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import type { Hit } from "../search/nearest.ts";
import { Listing, type Seen } from "../search/table-search.ts";
import type { HistoryEvent, List, Reason, Recommendation, RecommendOptions, VisitorList } from "./answers.ts";
import { HISTORY_READS, type HistoryItem, readHistory } from "./history.ts";
import { DEFAULT_LIMIT } from "./limits.ts";
import { checkLength, requireRatings, vectorsFor } from "./options.ts";
import { popularHits } from "./popular.ts";
import { predictRating, type RatingFactors, ratingFactorsOf } from "./predict.ts";
import { objectiveOf, type Profile, profileOf } from "./profiles.ts";
import { clampCosine, omitUndefined, resultOf, roundToFloat32Digits } from "./results.ts";

const REASONS = 5;

interface Person {
  /** Missing for someone of whom nothing is known. */
  vector?: Float32Array;
  bias: number;
  seen: Seen;
  rater: RatingFactors;
  /** What the reasons come from. */
  profile?: Profile;
}

interface Question {
  by: VectorName;
  listing: Listing;
  options: RecommendOptions;
}

function questionOf(model: Model, options: RecommendOptions): Question {
  const by = vectorsFor(model.card, options.by);
  return { by, options, listing: new Listing(model, `${by}-items`, options) };
}

export async function recommendToUser(
  model: Model,
  id: string,
  options: RecommendOptions,
): Promise<List<Recommendation>> {
  const question = questionOf(model, options);
  const { by } = question;
  if (by === "content" || options.explain) requireRatings(model.card, options.explain ? "explain" : "by=content");
  if (by !== "content" && options.explain) objectiveOf(model.card, by, "explain");

  const [user, stored] = await Promise.all([entryById(model, "users", id), historyOf(model, id)]);
  const person: Person = {
    vector: user?.floats(by),
    bias: user?.bias(by) ?? 0,
    seen: seenBy(stored, []),
    rater: ratingFactorsOf(user),
  };
  if (user && (by === "content" || options.explain)) {
    const history = readHistory(model, [], stored, by === "content" ? undefined : readsForReasons(model, options));
    person.profile = await profileOf(
      model,
      by,
      history.then(({ items }) => items),
    );
    person.vector ??= person.profile.vector;
  }
  return answer(model, question, person);
}

/** The results' own records come out of the same budget, unless the model is small enough to read whole. */
function readsForReasons({ layout }: Model, { limit = DEFAULT_LIMIT }: RecommendOptions): number {
  return layout.items.count <= HISTORY_READS ? HISTORY_READS : HISTORY_READS - limit;
}

export async function recommendFromHistory(
  model: Model,
  events: HistoryEvent[],
  options: RecommendOptions & { user?: string },
): Promise<VisitorList> {
  checkLength("history", events);
  const question = questionOf(model, options);
  const { by } = question;
  if (by !== "content") objectiveOf(model.card, by, "solving for a visitor");
  if (options.user !== undefined) requireRatings(model.card, "adding events to a user's history");

  const stored = options.user === undefined ? undefined : await historyOf(model, options.user);
  const history = readHistory(model, events, stored);
  const items = history.then((read) => read.items);
  const [profile, rater, { unknown }] = await Promise.all([
    profileOf(model, by, items),
    visitorRater(model, items),
    history,
  ]);
  const { vector, bias } = profile;
  const { results, ...list } = await answer(model, question, {
    vector,
    bias,
    profile,
    rater,
    seen: seenBy(stored, events),
  });
  return { ...list, used: profile.items.length, unknown, results };
}

async function visitorRater(model: Model, history: Promise<HistoryItem[]>): Promise<RatingFactors> {
  const rated = (await history).filter(({ value }) => !Number.isNaN(value));
  if (rated.length === 0 || !model.card.vectors.rating?.objective) return { bias: 0 };
  const { vector, bias, items } = await profileOf(model, "rating", Promise.resolve(rated));
  return items.length > 0 ? { vector, bias } : { bias: 0 };
}

function seenBy(stored: History | undefined, events: HistoryEvent[]): Seen {
  return { keys: stored?.keys.toSorted(), ids: events.map(({ item }) => item) };
}

async function answer(model: Model, { by, listing, options }: Question, person: Person): Promise<List<Recommendation>> {
  const { card } = model;
  const seen = options.includeSeen ? {} : person.seen;
  const personal = person.vector?.some((value) => value !== 0) ? person.vector : undefined;
  if (!personal) requireRatings(card, "a list for someone it does not know");
  const hits = personal
    ? await listing.rank(personal, by === "content" ? "cosine" : "dot", seen)
    : await popularHits(model, { ...options, sort: "count" }, seen);

  const shown = (score: number): number => {
    if (!personal) return score;
    return by === "content" ? clampCosine(score) : (model.layout.factors[by]?.mean ?? 0) + person.bias + score;
  };
  const results = hits.map(({ entry, score }): Recommendation => {
    const predictedRating = card.vectors.rating && predictRating(model, person.rater, ratingFactorsOf(entry)).rating;
    return omitUndefined({ ...resultOf(entry, shown(score)), predictedRating });
  });
  if (options.explain) addReasons(results, hits, personal && person.profile);
  return { model: card.version, by: personal ? by : "popular", results };
}

function addReasons(results: Recommendation[], hits: Hit[], profile: Profile | undefined): void {
  const contributions = profile?.contributions(hits.map(({ entry }) => entry));
  for (const [row, result] of results.entries()) {
    result.because = profile && contributions ? largestParts(profile.items, contributions[row]) : [];
    result.rest = roundToFloat32Digits(
      result.because.reduce((rest, { contribution }) => rest - contribution, result.score),
    );
  }
}

function largestParts(items: Entry[], parts: ArrayLike<number>): Reason[] {
  const rows = [...items.keys()].filter((row) => parts[row] !== 0).sort((a, b) => parts[b] - parts[a]);
  return rows.slice(0, REASONS).map((row) => {
    const { id, title } = items[row].header;
    return omitUndefined({ id, title, contribution: roundToFloat32Digits(parts[row]) });
  });
}
