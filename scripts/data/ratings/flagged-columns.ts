// The columns that flags name.
import { UsageError } from "../../shared/usage-error.ts";
import { plainName } from "../column-names.ts";
import type { Table } from "../formats/table.ts";
import type { ColumnOptions } from "../reading.ts";
import { listed, quoted } from "../wording.ts";
import type { RoleColumns } from "./columns.ts";

const FLAGGED_ROLES = ["user", "item", "rating", "time", "type", "order"] as const;

/** What the flags say, which helps to find the header. */
export function flaggedNames(options: ColumnOptions): string[] {
  return FLAGGED_ROLES.flatMap((role) => options[`${role}Column`] ?? []);
}

/** Has a key for each flag that was given, even where that says `none`. */
export function flaggedColumns(table: Table, options: ColumnOptions): Partial<RoleColumns> {
  const flagged: Partial<RoleColumns> = {};
  for (const role of FLAGGED_ROLES) {
    const wanted = options[`${role}Column`];
    if (wanted === undefined) continue;
    const isNone = wanted === "none" && role !== "user" && role !== "item";
    const column = isNone ? undefined : findColumn(table, wanted, `--${role}-column`);
    // A basket may stand for its buyer.
    const taken = Object.values(role === "order" ? { ...flagged, user: undefined } : flagged);
    if (column !== undefined && taken.includes(column)) {
      throw new UsageError(`--${role}-column names a column that another flag has taken. Give each its own.`);
    }
    flagged[role] = column;
  }
  return flagged;
}

/** The column that `--item-column` names, or -1 where it is not given or this table has no such column. */
export function flaggedItem({ names }: Table, itemColumn: string | undefined): number {
  if (itemColumn === undefined) return -1;
  return names.findIndex(
    (name, column) => plainName(name) === plainName(itemColumn) || String(column + 1) === itemColumn,
  );
}

function findColumn({ names, file, dialect }: Table, wanted: string, flag: string): number {
  const column = [
    names.indexOf(wanted),
    names.findIndex((name) => name !== "" && plainName(name) === plainName(wanted)),
    /^\d+$/.test(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : -1,
    names.findLastIndex((name) => name.endsWith(`.${wanted}`)),
  ].find((found) => found >= 0);
  if (column !== undefined) return column;
  const choices = dialect.header ? `one of ${listed(names)}, or ` : "";
  throw new UsageError(
    `${file.name} has no column ${quoted(wanted)}. Give ${flag} ${choices}a position from 1 to ${names.length}.`,
  );
}
