// The user, item, rating and time that a header points to, once the content has ruled out what a name alone would not.

import { typeNamed } from "../../../src/events/event-types.ts";
import { isNoItem, isPlaceholder } from "../cells.ts";
import { columnsByName, itemRank, type NamedColumns, plainName, valueHint } from "../column-names.ts";
import { columnsNamed } from "../event-names.ts";
import { filledCells } from "../formats/table.ts";
import { isListName } from "../shapes/list-names.ts";
import type { ColumnProfile } from "./column-contents.ts";
import type { EventColumns } from "./event-columns.ts";

export interface HeaderFacts {
  /** Empty for the columns that flags have taken. */
  names: string[];
  head: string[][];
  contents: ColumnProfile[];
  event: EventColumns;
}

/** What a shop knows a product by. In a row where one is empty, the next stands in. */
const PRODUCT_KEY = /(sku|stockcode|(product|item|variant)id|(product|item)(name|title))$/;
/** In a file of orders, these are not about the product or the time of the sale, whatever their endings suggest. */
const NOT_OF_THE_SALE = /^(?!.*(product|item))(.*(postcode|locationid|appid)|.*(updated|modified).*)$/;

export function namedColumns(facts: HeaderFacts): NamedColumns & { otherItems: number[] } {
  const { event, contents } = facts;
  const taken = [
    event.order,
    event.type,
    event.returned,
    ...event.statuses.map(({ column }) => column),
    ...columnsNamed("line", facts.names),
  ];
  const names = facts.names.map((name, column) =>
    taken.includes(column) || (event.order !== undefined && NOT_OF_THE_SALE.test(plainName(name))) ? "" : name,
  );
  const user = userColumn(names, facts);
  const free = without(names, [user, event.session, event.anonymous, event.email]);
  const [item, ...others] = itemColumns(free, facts);
  const isShop = [event.order, event.type, event.quantity].some((column) => column !== undefined);
  const otherItems = isShop ? others.filter((column) => PRODUCT_KEY.test(plainName(names[column]))) : [];
  const rest = without(free, [item]);
  const { time } = columnsByName(rest);
  return {
    user,
    item,
    otherItems,
    rating: ratingColumn(rest, facts) ?? (contents[event.quantity ?? -1]?.canBeValue ? event.quantity : undefined),
    time: contents[time ?? -1]?.canBeTime ? time : undefined,
  };
}

function without(names: string[], columns: (number | undefined)[]): string[] {
  return names.map((name, column) => (columns.includes(column) ? "" : name));
}

function userColumn(names: string[], facts: HeaderFacts): number | undefined {
  const { event, head, contents } = facts;
  const { user } = columnsByName(names);
  const keys = [event.email, event.anonymous, event.session, event.order];
  const filled = (column: number): number => contents[column].cells.filter((cell) => !isPlaceholder(cell)).length;
  if (user === undefined) return event.email ?? event.anonymous;
  const next = (): number | undefined => userColumn(without(names, [user]), facts);
  // An empty column stays if others tell its guests apart, since someone may sign in further down.
  if (filled(user) === 0 && keys.every((key) => key === undefined || key === user)) return next() ?? user;
  if (/author/i.test(names[user]) && event.order !== undefined) return next();
  if (user === event.session || /author/i.test(names[user])) return event.email ?? event.anonymous ?? user;
  if (user !== event.anonymous) return user;
  // A visitor's id gives way to an account's, which is known only once they sign in.
  const account = next();
  return account !== undefined && account !== event.session && filled(account) < head.length ? account : user;
}

/** The likeliest first. */
function itemColumns(names: string[], facts: HeaderFacts): number[] {
  const { event } = facts;
  const ranks = names.map(itemRank);
  const ranked = [...names.keys()].filter((column) => ranks[column] < Infinity).sort((a, b) => ranks[a] - ranks[b]);
  // Segment's page views have a name too.
  const rows = facts.head.filter((cells) => event.type === undefined || cells[event.type] !== "");
  const filled = (column: number): number => filledCells(rows, column).filter((cell) => !isNoItem(cell)).length;
  const products = ranked.filter((column) => !isOfLine(column, ranked, facts));
  const most = Math.max(0, ...products.map(filled));
  // In orders, another column stands in row by row, so a single id is enough.
  const least = event.order === undefined && event.type === undefined ? most / 10 : 0;
  const usable = products.filter((column) => filled(column) > least);
  const described = names.findIndex(
    (name) => isListName(name) || (event.order !== undefined && plainName(name) === "description"),
  );
  return usable.length > 0 ? usable : filled(described) > 0 ? [described] : ranked;
}

/** Whether a column numbers the lines of each order, or of the whole file, beside another that names products. */
function isOfLine(column: number, rivals: number[], { names, head, contents, event: { order } }: HeaderFacts): boolean {
  if (order === undefined || rivals.length < 2) return false;
  const firsts = head.filter((row, place) => row[order] !== head[place - 1]?.[order]);
  if (firsts.length > 2 && firsts.length < head.length && firsts.every((row) => row[column] === "1")) return true;
  const repeats = ({ distinct, cells }: ColumnProfile): boolean => distinct < 0.9 * cells.length;
  const isProduct = (rival: number): boolean => PRODUCT_KEY.test(plainName(names[rival])) && repeats(contents[rival]);
  return plainName(names[column]) === "itemid" && contents[column].distinct === head.length && rivals.some(isProduct);
}

/** A `note` or a `rating` may hold words, such as "PG-13", beside the column that is meant. */
function ratingColumn(all: string[], facts: HeaderFacts): number | undefined {
  const { contents } = facts;
  const names = all.map((name, column) => (isPrice(name, column, facts) ? "" : name));
  const named = columnsByName(names).rating;
  if (named === undefined || contents[named].canBeValue) return named;
  const { rating } = columnsByName(names.map((name, column) => (contents[column].canBeValue ? name : "")));
  // With no other candidate, a column that is plainly the rating stays, and its rows stop the reading.
  return rating ?? (/rating|score|stars/i.test(names[named]) ? named : undefined);
}

/** Beside orders or types, a bare `value` or `rate` is money, unless only events that are ratings have one. */
function isPrice(name: string, column: number, { head, event: { order, type, quantity } }: HeaderFacts): boolean {
  const plain = plainName(name);
  if (quantity !== undefined && plain === "rate") return true;
  if (
    order !== undefined &&
    (plain === "weight" || /total/.test(plain)) &&
    (quantity !== undefined || !valueHint(name))
  )
    return true;
  if (!/^(event)?value$/.test(plain)) return false;
  if (type === undefined) return order !== undefined;
  return head.some((row) => row[column] !== "" && typeNamed(row[type]).kind !== "rating");
}
