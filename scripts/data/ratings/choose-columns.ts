// Picks the user, item, rating and time: by flag, then by name, then by content.
import { UsageError } from "../../shared/usage-error.ts";
import { columnsByName, isIndexName, type NamedColumns, plainName, rivalRatings } from "../column-names.ts";
import type { Table } from "../formats/table.ts";
import type { ColumnOptions } from "../reading.ts";
import { listed, quoted } from "../wording.ts";
import { type ColumnProfile, columnsByContent, profileColumns } from "./column-contents.ts";
import type { ColumnChoice } from "./columns.ts";

/** Numbers that stand beside ratings and purchases, and are neither. */
const NEVER_A_VALUE =
  /(id|no|number|code|key|year|age|zip)$|price|cost|amount|total|revenue|status|type|gender|^(lat|lon|lng)/;
/** Ids of the row itself or of something beside the user and the item. */
const OTHER_ID = /review|rating|order|invoice|transaction|event|row|record|categor|store|shop|tag|interaction/;

export function chooseColumns(table: Table, options: ColumnOptions): ColumnChoice {
  const { names, file } = table;
  const flagged = flaggedColumns(table, options);
  const byFlag = Object.values(flagged);
  const contents = profileColumns(table);
  const named = namedColumns(
    names.map((name, column) => (byFlag.includes(column) ? "" : name)),
    contents,
  );
  const chosen: NamedColumns = { ...named, ...flagged };
  if (!("time" in flagged) && chosen.time !== undefined && !contents[chosen.time].canBeTime) chosen.time = undefined;
  const free = (): ColumnProfile[] =>
    contents.filter(
      ({ column }) => !Object.values(chosen).includes(column) && !(table.dialect.header && isIndexName(names[column])),
    );

  if (named.user === undefined && named.item === undefined) {
    const { columns, guesses } = columnsByContent(table, free(), chosen, "rating" in flagged);
    if (table.dialect.header && (flagged.user === undefined || flagged.item === undefined)) {
      guesses.push(
        `No name in the header of ${file.name} tells the user or the item, so they were taken in that order. --user-column and --item-column name them.`,
      );
    }
    return { columns: { ...columns, ...flagged }, guesses: guesses };
  }

  const known = contents[chosen.user ?? chosen.item ?? 0];
  const guesses: string[] = [];
  const remaining = (role: "user" | "item"): number => {
    const column = remainingId(table, free(), known, role);
    if (!plainName(names[column]).endsWith("id")) {
      guesses.push(`Took ${quoted(names[column])} in ${file.name} for the ${role}. --${role}-column names another.`);
    }
    return column;
  };
  chosen.user ??= remaining("user");
  chosen.item ??= remaining("item");
  if (!("time" in flagged)) chosen.time ??= free().find(({ isDate }) => isDate)?.column;
  if (!("rating" in flagged)) guesses.push(...chooseRatingColumn(table, free(), chosen));
  return { columns: { ...chosen, user: chosen.user, item: chosen.item }, guesses: guesses };
}

/** A `note` or a `rating` may hold words, such as "PG-13", beside the column that is meant. */
function namedColumns(names: string[], contents: ColumnProfile[]): NamedColumns {
  const named = columnsByName(names);
  if (named.rating === undefined || contents[named.rating].canBeValue) return named;
  const { rating } = columnsByName(names.map((name, column) => (contents[column].canBeValue ? name : "")));
  // With no other candidate, a column that is plainly the rating stays, and its rows stop the reading.
  return { ...named, rating: rating ?? (/rating|score|stars/i.test(names[named.rating]) ? named.rating : undefined) };
}

/** Has a key for each flag that was given, even where that says `none`. */
function flaggedColumns(table: Table, options: ColumnOptions): NamedColumns {
  const flagged: NamedColumns = {};
  for (const role of ["user", "item", "rating", "time"] as const) {
    const wanted = options[`${role}Column`];
    if (wanted === undefined) continue;
    const isNone = wanted === "none" && (role === "rating" || role === "time");
    const column = isNone ? undefined : findColumn(table, wanted, `--${role}-column`);
    if (column !== undefined && Object.values(flagged).includes(column)) {
      throw new UsageError(`--${role}-column names a column that another flag has taken. Give each its own.`);
    }
    flagged[role] = column;
  }
  return flagged;
}

function findColumn({ names, file, dialect }: Table, wanted: string, flag: string): number {
  const column = [
    names.indexOf(wanted),
    names.findIndex((name) => name !== "" && plainName(name) === plainName(wanted)),
    /^\d+$/.test(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : -1,
  ].find((found) => found >= 0);
  if (column !== undefined) return column;
  const choices = dialect.header ? `one of ${listed(names)}, or ` : "";
  throw new UsageError(
    `${file.name} has no column ${quoted(wanted)}. Give ${flag} ${choices}a position from 1 to ${names.length}.`,
  );
}

/** With one side named, the other is the only column left that can be an id. */
function remainingId(
  { names, file }: Table,
  free: ColumnProfile[],
  known: ColumnProfile,
  role: "user" | "item",
): number {
  const possible = free.filter(({ column, canBeId }) => canBeId && !OTHER_ID.test(plainName(names[column])));
  const ids = possible.filter(({ column, isRowNumber }) => plainName(names[column]).endsWith("id") && !isRowNumber);
  const others = possible.filter(({ column }) => !/genre|year|price/.test(plainName(names[column])));
  // In a list of items or of users, the named id never repeats.
  const isList = known.distinct === known.cells.length;
  const candidates =
    ids.length > 0 ? ids.filter((id) => !isList || id.distinct < id.cells.length) : isList ? [] : others;
  if (candidates.length === 1) return candidates[0].column;
  throw new Error(
    `Cannot tell which column of ${file.name} holds the ${role}: it has ${listed(names)}. ` +
      `Ratings need a row for each user and item. If this file has that, name the column with --${role}-column.`,
  );
}

function chooseRatingColumn({ names, file }: Table, free: ColumnProfile[], chosen: NamedColumns): string[] {
  const rivals = rivalRatings(names);
  if (rivals.length > 1) {
    throw new Error(`${file.name} has several ratings: ${listed(rivals)}. Choose one with --rating-column.`);
  }
  if (chosen.rating !== undefined) return [];
  const numbers = free.filter(({ column, canBeValue }) => canBeValue && !NEVER_A_VALUE.test(plainName(names[column])));
  if (numbers.length === 0) return [];
  const found = listed(numbers.map(({ column }) => names[column]));
  if (free.filter(({ isTime }) => !isTime).length > 1) {
    return [
      `No column of ${file.name} is named as a rating or a count. If one of ${found} is, name it with --rating-column.`,
    ];
  }
  chosen.rating = numbers[0].column;
  return [`Took ${found} in ${file.name} for the rating or count. If it is neither, pass --rating-column none.`];
}
