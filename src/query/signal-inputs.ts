// Reads what the counted signals and the blend go by, for one person and one list.
import type { WeighedEvent } from "../events/history-events.ts";
import type { LiveModel } from "../events/live.ts";
import { valueScaleOf } from "../events/preference.ts";
import { type PositionHistory, type Profile, profileOf } from "../events/profile.ts";
import { withLiveTrends } from "../events/trend-columns.ts";
import type { Entry } from "../model/entries.ts";
import { type History, type HistoryItem, TIMELINE_EVENTS, type Timeline } from "../model/histories.ts";
import { columnPagesFor, countPassing, readCategoryTest, readColumns, withoutHidden } from "../model/item-columns.ts";
import type { SignalLayout } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";
import { TableSearch } from "../search/table-search.ts";
import { readGram } from "../signals/shared/factors.ts";
import { RECENT_ITEMS, type SignalInputs, type TasteSpace } from "../signals/shared/inputs.ts";
import { type ReadHistory, readHistory } from "./history.ts";
import { type CheckedList, exclusionsOf } from "./options.ts";

/** A person's history, as far as it was read. */
export interface ReadPerson extends ReadHistory {
  profile: Profile;
}

export interface InputsRequest {
  list: CheckedList;
  includeSeen: boolean;
  isOrdered: boolean;
  /** Whether live events add to the trends. */
  followsTrends: boolean;
  person: Promise<Pick<ReadPerson, "items" | "profile">>;
  /** What the blend alone needs, to search by taste. */
  blend?: { record?: Promise<Entry | undefined>; seen: Promise<ExclusionSet> };
}

/** Stored items are read from the latest back. A stored vector stands for all but the first few. */
export async function readPerson(
  model: Model,
  events: WeighedEvent[],
  stored: History | undefined,
  { isOrdered, hasVector }: { isOrdered: boolean; hasVector: boolean },
): Promise<ReadPerson> {
  const profileOfHistory = (history: PositionHistory): Profile =>
    profileOf(isOrdered ? history : { ...history, timeline: undefined }, valueScaleOf(model));
  const earlier = { positions: stored?.positions ?? [], values: stored?.values ?? [], timeline: stored?.timeline };
  const profile = profileOfHistory(earlier);
  const liked = profile.items.filter(({ liking }) => liking > 0).map(({ row }) => row);
  if (hasVector) return { ...(await readHistory(model, [], stored, { rows: liked.slice(0, RECENT_ITEMS) })), profile };
  const disliked = profile.items.filter(({ liking }) => liking === 0).map(({ row }) => row);
  const read = await readHistory(model, events, stored, { rows: [...liked, ...disliked] });
  return { ...read, profile: profileOfHistory(withEvents(earlier, events, [...read.items, ...read.rejected])) };
}

/** `read` has the values of the events' items, with what was stored already added. */
function withEvents(earlier: PositionHistory, events: WeighedEvent[], read: HistoryItem[]): PositionHistory {
  const [positions, values] = [Array.from(earlier.positions), Array.from(earlier.values)];
  const named = new Set(events.map(({ item }) => item));
  const rowOfId = new Map<string, number>();
  for (const { entry, value } of read) {
    const { id, position } = entry.header as Required<Entry["header"]>;
    if (!named.has(id)) continue;
    const stored = positions.indexOf(position);
    const row = stored >= 0 ? stored : positions.push(position) - 1;
    values[row] = value;
    rowOfId.set(id, row);
  }
  const known = events.filter(({ item }) => rowOfId.has(item));
  const { rows = [], times = [], weights } = earlier.timeline ?? ({} as Partial<Timeline>);
  const latest = Math.max(times.at(-1) ?? 0, 0);
  const kept = (stored: Iterable<number>, added: number[]): number[] => [...stored, ...added].slice(-TIMELINE_EVENTS);
  const timeline = {
    rows: Uint32Array.from(
      kept(
        rows,
        known.map(({ item }) => rowOfId.get(item) as number),
      ),
    ),
    times: Float64Array.from(
      kept(
        times,
        known.map(({ visit }) => latest * (1 + visit) + visit),
      ),
    ),
    weights: Float32Array.from(
      kept(
        weights ?? new Float32Array(rows.length).fill(1),
        known.map(({ weight }) => weight),
      ),
    ),
  };
  return { positions, values, timeline };
}

export async function readInputs(model: LiveModel, request: InputsRequest): Promise<SignalInputs> {
  const { includeSeen, isOrdered, person } = request;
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
  const [{ items, profile }, taste, first, trends] = await Promise.all([
    person,
    tasteSpaceOf(model, { ...request, list }),
    readPages(usual),
    request.followsTrends ? model.live?.trends() : undefined,
  ]);
  const all = includeSeen
    ? columnPagesFor(signals, minRatings, [...given, ...profile.items.map(({ position }) => position)])
    : usual;
  const [stored, inCategory] = all.length > usual.length ? await readPages(all) : first;
  const { columns, hot } = await withLiveTrends(model, stored, trends);
  const entries = new Map(items.map(({ entry }) => [entry.header.position, entry]));
  const entryOf = (position: number): Entry | undefined => entries.get(position);
  const limit = countPassing(columns, minRatings);
  const accepts = withoutHidden(columns, inCategory);
  return {
    kernel,
    profile,
    isOrdered,
    recordOf: entryOf,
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
    objective: vectors.objective,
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
