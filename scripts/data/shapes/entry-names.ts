// What the fields of a list's entries, and the columns round the list, would be called in a flat table.
import { columnsByName, itemRank, plainName, valueHint } from "../column-names.ts";
import { columnsNamed } from "../event-names.ts";
import { ID_KEY, type ListEntry } from "./list-cells.ts";
import { isListName, lastName } from "./list-names.ts";

/** Inside a line item, these are plainly the product's. */
const OF_PRODUCT: Record<string, string> = {
  name: "product_name",
  title: "product_title",
  category: "product_category",
  brand: "product_brand",
  vendor: "product_brand",
  url: "product_url",
  image: "product_image",
  imageurl: "product_image",
  imagesrc: "product_image",
};

const isOfOrders = (list: string): boolean => /^(order|purchase|transaction|invoice)s$/.test(lastName(list));

export function entryNames(list: string, keys: string[], entries: ListEntry[]): string[] {
  const holdsList = keys.some(isListName);
  const filled = keys.filter((key) => entries.some((entry) => entry.get(key)));
  const hasProductId = filled.some((key) => itemRank(key) < Infinity && !/(name|title)$/i.test(key));
  const ids = entries.map((entry) => entry.get("id"));
  // A line's own id never comes twice.
  const isLineId =
    hasProductId ||
    (new Set(ids).size === ids.length && ids.length > 2 && filled.some((key) => /^(name|title)$/.test(key)));
  return keys.map((key) => {
    if (key === ID_KEY) return "item_id";
    if (plainName(key) === "id") return holdsList || isOfOrders(list) ? "order_id" : isLineId ? "line_id" : "item_id";
    if (holdsList) return key;
    // Shopify's `name` is its `title` with the variant's after it.
    if (key === "name" && keys.includes("title")) return "";
    return OF_PRODUCT[plainName(key)] ?? key;
  });
}

/** Columns round a list speak of the whole order, so none is an item or its quantity. */
export function outerNames(list: string, names: string[], entryNames: string[]): string[] {
  const hasOrders = entryNames.includes("order_id") || isOfOrders(list);
  const isEvent = columnsNamed("type", names).length > 0;
  const id = hasOrders
    ? columnsByName(names).user === undefined || names.includes("email")
      ? "user_id"
      : ""
    : isEvent
      ? ""
      : "order_id";
  return names.map((name) => {
    if (/^_?id$/i.test(name)) return id;
    return itemRank(name) < Infinity || valueHint(name) === "counts" ? "" : name;
  });
}

/** The name of one entry of a list that runs beside the items, as `ratings` does. */
export function singular(name: string): string {
  return name.replace(/ies$/, "y").replace(/(s|_?list)$/i, "");
}
