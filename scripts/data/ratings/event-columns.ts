// Finds what orders and clicks have beside a user and an item.

import { typeNamed } from "../../../src/events/event-types.ts";
import { isNumber, isPlaceholder, mostly } from "../cells.ts";
import { plainName } from "../column-names.ts";
import { columnsNamed, type EventRole } from "../event-names.ts";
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
    // One value in every row is the id of a site or a till, not of a visitor.
    anonymous: first("anonymous", ({ column, distinct }) => distinct > 1 || !/client|device/i.test(names[column])),
    email: first("email", ({ cells }) => !mostly(cells, isNumber)),
    type: "type" in flagged ? flagged.type : typeColumn(names, contents),
    quantity,
    returned: quantity === undefined ? undefined : first("returned", isAmount),
    userAgent: first("userAgent", ({ cells }) => !mostly(cells, isNumber)),
    statuses: isSales ? columnsNamed("status", names).map((column) => statusOf(names[column], column)) : [],
  };
}

function statusOf(name: string, column: number): StatusColumn {
  const plain = plainName(name);
  return {
    column,
    isFlag: !/stat(us|e)$/.test(plain),
    isOfOrder: /^(order|financial|cancell?edat)/.test(plain),
    isOfReturns: /(return|refund)ed/.test(plain),
  };
}

/** A `type` may be the product's, an `event` a concert, and `Action` a genre, so the less sure a name the more the cells must show. */
function typeColumn(names: string[], contents: ColumnProfile[]): number | undefined {
  const fits = (column: number): boolean => {
    const [name, content] = [plainName(names[column]), contents[column]];
    const known = shareOfKnownTypes(content);
    if (/^(type|kind)$/.test(name)) return known >= 0.9;
    if (/^(event|interaction|behaviou?r|action)type$/.test(name) && isFew(content, FEW_TYPES)) return true;
    // Most events of an analytics export are about no product, and its first rows may all be page views with no name.
    return (
      known >= 0.5 || (name.startsWith("event") && (known > 0 || content.cells.length === 0) && isFew(content, 100))
    );
  };
  return columnsNamed("type", names).find(fits);
}

function isFew({ distinct, cells }: ColumnProfile, most: number): boolean {
  return distinct <= most && distinct <= cells.length / 2;
}

/** Names of products may hold a word such as "cart", so only short ones count. */
export function shareOfKnownTypes({ cells }: ColumnProfile): number {
  const known = new Set([...new Set(cells)].filter((cell) => cell.length < 32 && typeNamed(cell).kind !== "other"));
  return cells.filter((cell) => known.has(cell)).length / Math.max(cells.length, 1);
}
