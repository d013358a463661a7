// Reads what the counted signals and the blend go by, for one person and one list.
import type { LiveModel } from "../events/live.ts";
import { withBrowsingWeighed } from "../events/preference.ts";
import { withLiveTrends } from "../events/trend-columns.ts";
import type { Entry } from "../model/entries.ts";
import { columnPagesFor, countPassing, readCategoryTest, readColumns, withoutHidden } from "../model/item-columns.ts";
import type { SignalLayout } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";
import { TableSearch } from "../search/table-search.ts";
import { readGram } from "../signals/shared/factors.ts";
import type { ItemRecord, SignalInputs, TasteSpace } from "../signals/shared/inputs.ts";
import { type CheckedList, exclusionsOf } from "./options.ts";
import type { ProfiledHistory } from "./profiled-history.ts";
import { recordWithoutRare } from "./rare-items.ts";

export interface InputsRequest {
  list: CheckedList;
  includeSeen: boolean;
  isOrdered: boolean;
  /** Whether live events add to the trends. */
  followsTrends: boolean;
  history: Promise<Pick<ProfiledHistory, "items" | "profile">>;
  /** The keys of the items that the model has in this user's own history. */
  own?: Promise<Uint32Array | undefined>;
  /** What the blend alone needs, to search by taste. */
  blend?: { record?: Promise<Entry | undefined>; seen: Promise<ExclusionSet> };
}

export async function readInputs(model: LiveModel, request: InputsRequest): Promise<SignalInputs> {
  const { includeSeen, isOrdered, history } = request;
  const newItems = newItemsOf(model, request);
  const { among, ...asked } = request.list;
  // Given items are scored beside a usual list's candidates.
  const list = { ...asked, minRatings: among ? undefined : newItems && asked.minRatings === 0 ? 1 : asked.minRatings };
  const { pages, kernel, card } = model;
  const signals = model.layout.signals as SignalLayout;
  const minRatings = list.minRatings ?? (request.blend && card.blend?.minRatings) ?? card.minRatings.items;
  const readPages = (wanted: number[]): Promise<[SignalInputs["columns"], SignalInputs["accepts"]]> =>
    Promise.all([
      readColumns(pages, signals, wanted),
      list.category.length > 0
        ? readCategoryTest(pages, signals.categories as number, wanted, list.category)
        : undefined,
    ]);
  const given = among?.map(({ header }) => header.position as number) ?? [];
  const usual = columnPagesFor(signals, minRatings, given);
  const [{ items, profile }, taste, first, trends, own] = await Promise.all([
    history,
    tasteSpaceOf(model, { ...request, list }),
    readPages(usual),
    request.followsTrends ? model.live?.trends() : undefined,
    request.own,
  ]);
  const all = includeSeen
    ? columnPagesFor(signals, minRatings, [...given, ...profile.items.map(({ position }) => position)])
    : usual;
  const [stored, inCategory] = all.length > usual.length ? await readPages(all) : first;
  const { columns, hot } = await withLiveTrends(model, stored, trends);
  const entries = new Map(items.map(({ entry }) => [entry.header.position, entry]));
  const entryOf = (position: number): Entry | undefined => entries.get(position);
  const recordOf = (position: number): ItemRecord | undefined => {
    const entry = entryOf(position);
    return entry && list.isRare && !own?.includes(entry.key) ? recordWithoutRare(entry, list.isRare, columns) : entry;
  };
  const limit = countPassing(columns, minRatings);
  const accepts = withoutHidden(columns, inCategory);
  return {
    kernel,
    profile,
    isOrdered,
    recordOf,
    entryOf,
    taste,
    newItems,
    columns,
    limit,
    rising: list.minRatings === undefined ? new Set(hot.filter((position) => position >= limit)) : undefined,
    accepts,
    given: among && given.filter((_, place) => among[place].header.count),
    selection: list.selection,
    includeSeen,
  };
}

function newItemsOf(model: Model, { list, blend }: InputsRequest): SignalInputs["newItems"] {
  const count = model.layout.signals?.newItems;
  const isWanted = list.minRatings === undefined ? model.card.blend?.listsNewItems : list.minRatings === 0;
  if (!blend || !count || !isWanted) return undefined;
  const search = new TableSearch(model, "new-items", { ...list, minRatings: 0 });
  return { count, nearest: (vector, request) => search.estimate(vector, request) };
}

async function tasteSpaceOf(model: Model, { list, blend }: InputsRequest): Promise<TasteSpace | undefined> {
  const vectors = model.card.vectors.taste;
  if (!blend || !vectors) return undefined;
  const search = new TableSearch(model, "taste-items", { ...list, selection: undefined });
  const [gram, record, seen] = await Promise.all([readGram(model), blend.record, blend.seen]);
  const none = exclusionsOf(model, { ...list, exclude: [] });
  return {
    rank: vectors.rank,
    objective: withBrowsingWeighed(model, vectors.objective),
    gram,
    stored: record?.floats("taste"),
    async nearest(vector, depth, withSeen, filter) {
      const found = await search.estimate(
        vector,
        { excluded: withSeen ? none : seen, ...filter, depth },
        filter !== undefined,
      );
      return { items: found.map(({ position }) => position as number), scores: found.map(({ score }) => score) };
    },
  };
}
