// Picks the columns of events: by flag, then by name, then by content.
import { isIndexName, itemRank, type NamedColumns, plainName, rivalRatings, valueHint } from "../column-names.ts";
import { usualNames } from "../event-names.ts";
import type { Table } from "../formats/table.ts";
import type { ColumnOptions } from "../reading.ts";
import { listed, quoted } from "../wording.ts";
import { type ColumnProfile, columnsByContent, profileColumns } from "./column-contents.ts";
import type { ColumnChoice, Columns } from "./columns.ts";
import { type EventColumns, eventColumns, shareOfKnownTypes } from "./event-columns.ts";
import { flaggedColumns } from "./flagged-columns.ts";
import { namedColumns } from "./named-columns.ts";
import { checkHasUsers, noUserColumn } from "./own-export.ts";

/** Numbers that stand beside ratings and purchases, and are neither. */
const NEVER_A_VALUE =
  /(id|no|number|code|key|year|age|zip)$|price|cost|amount|total|revenue|sales|spen[dt]|paid|usd|status|type|gender|^(lat|lon|lng)/;
/** Ids of the row itself or of something beside the user and the item. */
const OTHER_ID = /review|rating|order|invoice|transaction|event|row|record|categor|store|shop|tag|interaction/;

export function chooseColumns(table: Table, options: ColumnOptions): ColumnChoice {
  const flagged = flaggedColumns(table, options);
  const byFlag = Object.values(flagged);
  const contents = profileColumns(table);
  const usual = usualNames(table);
  const names = usual.map((name, column) => (byFlag.includes(column) ? "" : name));
  const event = eventColumns(names, contents, flagged);
  const { otherItems, ...named } = namedColumns({ names, head: table.head, contents, event });
  const chosen: NamedColumns = { ...named, ...flagged };
  if (flagged.user === undefined) checkHasUsers(table, chosen, contents, event);
  const free = (): ColumnProfile[] =>
    contents.filter(
      ({ column }) =>
        ![...Object.values(chosen), event.type, event.userAgent].includes(column) &&
        !(table.dialect.header && isIndexName(usual[column])),
    );
  if (!("type" in flagged) && chosen.rating === undefined) event.type ??= typeByContent(free(), event.order);
  const isByContent = named.user === undefined && named.item === undefined && event.order === undefined;
  const guesses = (isByContent ? fillByContent : fillBeside)({ table, contents, free, chosen, event, flagged });
  const columns = merged({ ...chosen, ...flagged } as Columns, event, usual);
  return { columns: { ...columns, otherItems: flagged.item === undefined ? otherItems : [] }, guesses };
}

interface Choosing {
  table: Table;
  contents: ColumnProfile[];
  /** The columns that have no role yet. */
  free(): ColumnProfile[];
  /** To be filled in. */
  chosen: NamedColumns;
  event: EventColumns;
  flagged: NamedColumns;
}

/** With no header, a column of nothing but `view` and `buy` is one of types, unless numbers follow that are its values. */
function typeByContent(free: ColumnProfile[], order?: number): number | undefined {
  const first = Math.max(2, (free.findLast(({ canBeValue }) => canBeValue)?.column ?? 0) + 1);
  const isOfTypes = (content: ColumnProfile): boolean =>
    content.distinct <= Math.min(8, content.cells.length / 2) && shareOfKnownTypes(content) === 1;
  return free.find((content) => content.column >= first && content.column !== order && isOfTypes(content))?.column;
}

function fillByContent({ table, free, chosen, event, flagged }: Choosing): string[] {
  const isSettled = "rating" in flagged || event.type !== undefined;
  const { columns, guesses } = columnsByContent(table, free(), chosen, isSettled);
  Object.assign(chosen, columns);
  if (!table.dialect.header || (flagged.user !== undefined && flagged.item !== undefined)) return guesses;
  return [
    ...guesses,
    `No name in the header of ${table.file.name} tells the user or the item, so they were taken in that order. --user-column and --item-column name them.`,
  ];
}

/** Where the header names the user, the item or the order, finds the rest. */
function fillBeside(choosing: Choosing): string[] {
  const { table, free, chosen, event, flagged } = choosing;
  const guesses: string[] = [];
  const remaining = (role: "user" | "item"): number => {
    const column = remainingId(choosing, role);
    if (!plainName(table.names[column]).endsWith("id")) {
      guesses.push(
        `Took ${quoted(table.names[column])} in ${table.file.name} for the ${role}. --${role}-column names another.`,
      );
    }
    return column;
  };
  if (event.order !== undefined) chosen.user ??= buyerOfOrders(choosing, event.order) ?? event.session ?? event.order;
  chosen.user ??= event.session ?? remaining("user");
  chosen.item ??= remaining("item");
  if (!("time" in flagged)) chosen.time ??= free().find(({ isDate }) => isDate)?.column;
  return "rating" in flagged ? guesses : [...guesses, ...chooseRatingColumn(choosing)];
}

/** An id with no known name is the buyer's if each order has one, and its orders are few of them all. */
function buyerOfOrders({ table: { names, head }, free }: Choosing, order: number): number | undefined {
  const orders = new Set(head.map((row) => row[order])).size;
  return free().find(({ column, canBeId, distinct }) => {
    const name = plainName(names[column]);
    if (!canBeId || !/.(id|key|no|number)$/.test(name) || column === order) return false;
    if (
      OTHER_ID.test(name) ||
      /seller|vendor|staff|employee|branch|location|ship|pay|currency|status|phone|region|country/.test(name)
    )
      return false;
    const pairs = new Set(head.map((row) => `${row[order]}\n${row[column]}`)).size;
    return pairs === orders && distinct > Math.max(orders / 20, 1);
  })?.column;
}

/** With one side named, the other is the only column left that can be an id. */
function remainingId({ table, contents, free, chosen, event }: Choosing, role: "user" | "item"): number {
  const { names, file } = table;
  const known = contents[chosen.user ?? chosen.item ?? 0];
  const isOther = (column: number): boolean =>
    OTHER_ID.test(plainName(names[column])) ||
    (role === "user" ? itemRank(names[column]) < Infinity : Object.values(event).includes(column));
  const possible = free().filter(({ column, canBeId }) => canBeId && !isOther(column));
  const ids = possible.filter(({ column, isRowNumber }) => plainName(names[column]).endsWith("id") && !isRowNumber);
  const others = possible.filter(({ column }) => !/genre|year|price|played|duration/.test(plainName(names[column])));
  // In a list of items or of users, the named id never repeats.
  const isList = known.distinct === known.cells.length;
  const candidates =
    ids.length > 0 ? ids.filter((id) => !isList || id.distinct < id.cells.length) : isList ? [] : others;
  if (candidates.length === 1) return candidates[0].column;
  if (role === "user" && others.every(({ distinct, cells }) => distinct === cells.length)) throw noUserColumn(table);
  const remedy =
    role === "item" && event.order !== undefined
      ? "If the lines of these orders are in another table, put both in one folder and pass that."
      : `Ratings need a row for each user and item. If this file has that, name the column with --${role}-column.`;
  throw new Error(`Cannot tell which column of ${file.name} holds the ${role}: it has ${listed(names)}. ${remedy}`);
}

function chooseRatingColumn({ table, free, chosen, event }: Choosing): string[] {
  const { names, file } = table;
  const rivals = rivalRatings(names);
  if (rivals.length > 1) {
    throw new Error(`${file.name} has several ratings: ${listed(rivals)}. Choose one with --rating-column.`);
  }
  if (chosen.rating !== undefined || event.order !== undefined || event.type !== undefined) return [];
  const numbers = free().filter(
    ({ column, canBeValue }) => canBeValue && !NEVER_A_VALUE.test(plainName(names[column])),
  );
  if (numbers.length === 0) return [];
  const found = listed(numbers.map(({ column }) => names[column]));
  if (free().filter(({ isTime }) => !isTime).length > 1) {
    return [
      `No column of ${file.name} is named as a rating or a count. If one of ${found} is, name it with --rating-column.`,
    ];
  }
  chosen.rating = numbers[0].column;
  return [`Took ${found} in ${file.name} for the rating or count. If it is neither, pass --rating-column none.`];
}

/** Gives no column two roles, but for an order that stands for its buyer. */
function merged(chosen: Columns, event: EventColumns, usual: string[]): Columns {
  const { user, item, rating, time } = chosen;
  const spare = (column?: number): number | undefined =>
    [user, item, rating, time].includes(column) ? undefined : column;
  const name = usual[rating ?? -1] ?? "";
  const isCount = valueHint(name) === "counts";
  return {
    ...chosen,
    type: spare(event.type),
    order: event.order === user ? user : spare(event.order),
    session: spare(event.session),
    email: spare(event.email),
    anonymous: spare(event.anonymous),
    quantity: isCount ? undefined : spare(event.quantity),
    returned: event.returned,
    userAgent: spare(event.userAgent),
    // A rating stands whatever became of the order.
    statuses: rating === undefined || isCount ? event.statuses : [],
    isQuantity: isCount && (rating === event.quantity || /quantity|qty/i.test(name)),
  };
}
