// The names that a list of items goes by.
import { mostly } from "../cells.ts";
import { plainName } from "../column-names.ts";

const ITEM = "item|product|sku|article|movie|track|song|book|game|content";
const BASKET = new RegExp(
  `^(line|order|cart|basket)?(${ITEM})(s|ids|idlist|list|names|codes)$|^((order|invoice)?lines|basket|cart|positions)$`,
);
const SEQUENCE = new RegExp(`^(${ITEM})?(id)?(history|sequence|seq)$`);
const NUMBERED = new RegExp(`^(${ITEM})(id|name)?\\d+$`);

/** GraphQL wraps each list. */
export const lastName = (name: string): string =>
  plainName(name.replace(/\.(edges|nodes|data)$/, "").replace(/.*\./, ""));

export const isSequenceName = (name: string): boolean => SEQUENCE.test(lastName(name));

export const isListName = (name: string): boolean => BASKET.test(lastName(name)) || isSequenceName(name);

/** As `Item 1`, beside `Item 2`. */
export const isNumberedItem = (name: string): boolean => NUMBERED.test(plainName(name));

/** The usual name for a column of these items. Words are their own titles, and codes are not. */
export const itemColumnName = (items: string[]): string =>
  mostly(items, (item) => /^\D+$|\p{L} /u.test(item)) ? "product_name" : "item";
