// A user's own history: what the model was trained on, with the live events since.
import { type HistoryEvent, weighEvents } from "../events/history-events.ts";
import { REJECTED } from "../events/preference.ts";
import { storedIds } from "../model/aliases.ts";
import { requireRatings } from "../model/capabilities.ts";
import { entryByKey } from "../model/entries.ts";
import type { History } from "../model/histories.ts";
import { itemCountOf, type Model } from "../model/model.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import type { SelectOptions, UserRatings } from "./answers.ts";
import { readHistory } from "./history.ts";
import { readUser } from "./live-users.ts";
import { pageOf } from "./options.ts";
import { listedItem, omitUndefined } from "./results.ts";
import { checkRules } from "./rules.ts";

/** For the items of live events, of the 1,000 that a request may make. */
const MOST_READS = 500;

interface RatedRow {
  /** The key of an item that the model has, and else its id. */
  item: number | string;
  position: number;
  value: number;
}

/** A history is a record of what happened, so the default filter leaves it whole. */
export async function userRatings(model: Model, given: string, options: SelectOptions): Promise<UserRatings> {
  const { offset, limit } = pageOf(options);
  requireRatings(model.card, "a user's history");
  const audience = { isOwner: model.audience.isOwner };
  const rules = checkRules({ ...model, audience }, { filter: options.filter, fields: options.fields });
  const [all, selection] = await Promise.all([rowsOf(model, given), rules.selection]);
  const rows = all.filter(({ position }) => selection?.items.has(position) !== false);
  const results = rows.slice(offset, offset + limit).map(async ({ item, value }) => {
    const { id, ...facts } =
      typeof item === "string" ? { id: item } : await listedItem(model, await entryByKey(model, "items", item), rules);
    const isBare = Number.isNaN(value) || model.card.feedback === "interactions";
    return omitUndefined({ id, rating: isBare ? undefined : roundToFloat32Digits(value), ...facts });
  });
  return { model: model.card.version, total: rows.length, results: await Promise.all(results) };
}

async function rowsOf(model: Model, given: string): Promise<RatedRow[]> {
  const { history, events } = await readUser(model, given, { showsHistory: true });
  const stored = await history();
  const { keys = [], values = [], positions = [] } = stored ?? {};
  const rows = Array.from(keys, (item, row) => ({ item, position: positions[row], value: values[row] }));
  if (events.length === 0) return rows;
  const changed = await changedRows(model, events, stored);
  const items = new Set(changed.map(({ item }) => item));
  const rank = ({ value }: RatedRow): number => (Number.isNaN(value) ? -Number.MAX_VALUE : value);
  return [...changed, ...rows.filter(({ item }) => !items.has(item))]
    .filter(({ value }) => value !== REJECTED)
    .sort((a, b) => rank(b) - rank(a));
}

async function changedRows(model: Model, given: HistoryEvent[], stored?: History): Promise<RatedRow[]> {
  const { card } = model;
  const ids = await storedIds(
    model,
    "items",
    given.map(({ item }) => item),
  );
  const events = weighEvents(
    model,
    given.map((event, place) => ({ ...event, item: ids[place] })),
  )
    // A bare click counts 1, as it will in training.
    .map((event) => (card.feedback === "counts" && Number.isNaN(event.value) ? { ...event, value: 1 } : event));
  const { items, rejected, unknown, changed } = await readHistory(model, events, stored, {
    reads: MOST_READS,
    rows: [],
  });
  return [
    ...[...items, ...rejected].map(({ entry, value }) => ({
      item: entry.key,
      position: entry.header.position as number,
      value,
    })),
    // The position after the last is that of an item with no attributes.
    ...unknown.map((item) => ({ item, position: itemCountOf(card), value: changed.get(item)?.value as number })),
  ];
}
