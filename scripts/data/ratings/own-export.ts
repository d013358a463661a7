// What one person exports from their own account lists items, and names no user.
import { type NamedColumns, plainName } from "../column-names.ts";
import type { Table } from "../formats/table.ts";
import { listed } from "../wording.ts";
import type { ColumnProfile } from "./column-contents.ts";
import type { EventColumns } from "./event-columns.ts";

export function noUserColumn({ file, names }: Table): Error {
  return new Error(
    `${file.name} has no user column: it has ${listed(names)}. It looks like one person's own export, or a catalogue. ` +
      "A recommender learns from many people, so it needs a file that says who rated, bought or saw each item.",
  );
}

/** Refuses a list of titles in which an author, or the title itself, would be taken for the user. */
export function checkHasUsers(
  table: Table,
  { user, item }: NamedColumns,
  contents: ColumnProfile[],
  event: EventColumns,
): void {
  if (!table.dialect.header || event.order !== undefined) return;
  const has = (pattern: RegExp): boolean => table.names.some((name) => pattern.test(plainName(name)));
  const isPersonal = has(/^(my|your)(rating|score|review)|letterboxduri/);
  const isAuthor = user !== undefined && /^authors?(name)?$/.test(plainName(table.names[user]));
  const ofBooks = has(/^isbn|publisher|pages$|shelf/) && has(/title$/);
  const neverRepeats = (column: number): boolean => contents[column].distinct === contents[column].cells.length;
  if (isAuthor && (isPersonal || (ofBooks && item !== undefined && neverRepeats(item)))) throw noUserColumn(table);
  if (user !== undefined) return;
  const name = table.names.findIndex((name) => plainName(name) === "name");
  const isFilmList = item === undefined && name >= 0 && has(/^year$/) && neverRepeats(name);
  if (isFilmList || (isPersonal && (item === undefined || neverRepeats(item)))) throw noUserColumn(table);
}
