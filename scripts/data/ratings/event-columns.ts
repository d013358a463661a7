// Finds what orders and clicks have beside a user and an item.
import { isNumber, isPlaceholder, mostly } from "../cells.ts";
import { plainName } from "../column-names.ts";
import { columnsNamed, type EventRole } from "../event-names.ts";
import { typeNamed } from "../events/types.ts";
import type { ColumnProfile } from "./column-contents.ts";
import type { Columns, RoleColumns, StatusColumn } from "./columns.ts";

export type EventColumns = Omit<RoleColumns, "user" | "item" | "rating" | "time"> & Pick<Columns, "statuses">;

/** A column of types with names that nobody knows has no more than this many. */
const FEW_TYPES = 12;

/** `names` are empty for the columns that flags have taken. */
export function eventColumns(names: string[], contents: ColumnProfile[], flagged: Partial<RoleColumns>): EventColumns {
  const isFilled = (column: number): boolean => !contents[column].cells.every(isPlaceholder);
  const first = (role: EventRole, fits: (content: ColumnProfile) => boolean): number | undefined => {
    const found = columnsNamed(role, names).filter((column) => !isFilled(column) || fits(contents[column]));
    return found.find(isFilled) ?? found.at(0);
  };
  const isAmount = ({ canBeValue }: ColumnProfile): boolean => canBeValue;
  const order = "order" in flagged ? flagged.order : first("order", ({ canBeId }) => canBeId);
  const quantity = first("quantity", isAmount);
  const isSales = order !== undefined || quantity !== undefined || names.some((name) => /price/i.test(name));
  return {
    order,
    session: "order" in flagged ? undefined : first("session", ({ isDate }) => !isDate),
    // One value in every row is the id of the site, not of a visitor.
    anonymous: first("anonymous", ({ distinct, cells }) => distinct > 1 || cells.length < 20),
    email: first("email", ({ cells }) => !mostly(cells, isNumber)),
    type: "type" in flagged ? flagged.type : typeColumn(names, contents),
    quantity,
    returned: quantity === undefined ? undefined : first("returned", isAmount),
    statuses: isSales ? columnsNamed("status", names).map((column) => statusOf(names[column], column)) : [],
  };
}

function statusOf(name: string, column: number): StatusColumn {
  const plain = plainName(name);
  return { column, isFlag: !/stat(us|e)$/.test(plain), isOfOrder: /^(order|financial|cancell?edat)/.test(plain) };
}

function typeColumn(names: string[], contents: ColumnProfile[]): number | undefined {
  const isPlain = (column: number): boolean =>
    !/^(type|kind|activity|event|eventname)$|^(transaction|order|document)/.test(plainName(names[column]));
  const named = columnsNamed("type", names);
  return (
    named.find((column) => shareOfKnownTypes(contents[column]) >= 0.5) ??
    // Analytics exports are mostly events that are about no product.
    named.find(
      (column) =>
        /^event/i.test(names[column]) && shareOfKnownTypes(contents[column]) > 0 && isFew(contents[column], 100),
    ) ??
    named.find((column) => isPlain(column) && isFew(contents[column], FEW_TYPES)) ??
    // Segment's first rows may all be page views, which have no event's name.
    named.find((column) => /^event/i.test(names[column]) && contents[column].cells.length === 0)
  );
}

function isFew({ distinct, cells }: ColumnProfile, most: number): boolean {
  return distinct <= most && distinct <= cells.length / 2;
}

/** Names of products may hold a word such as "cart", so only short ones count. */
export function shareOfKnownTypes({ cells }: ColumnProfile): number {
  const known = new Set([...new Set(cells)].filter((cell) => cell.length < 32 && typeNamed(cell).kind !== "other"));
  return cells.filter((cell) => known.has(cell)).length / Math.max(cells.length, 1);
}
