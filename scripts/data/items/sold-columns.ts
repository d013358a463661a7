// The columns of a file of events that are about the product. No other may reach the catalogue, which is public.
import { isPublicKind } from "../../../src/model/public-kinds.ts";
import { isNumber, mostly } from "../cells.ts";
import { plainName } from "../column-names.ts";
import type { Table } from "../formats/table.ts";

export const SOLD_FIELDS = ["title", "category", "brand", "image", "link", "price"] as const;

export type SoldField = (typeof SOLD_FIELDS)[number];

const PRODUCT = "(line|order)?(product|item|article|artikel|movie|film|book|game|anime|track|song|course|recipe)";

/** The first name says that it is the product's. The second might be the buyer's or the order's, and the cells must show. */
const NAMES: Record<SoldField, [sure: RegExp, possible?: RegExp]> = {
  title: [
    new RegExp(`^${PRODUCT}(title|name|description|bezeichnung)$`),
    /^(title|name|description|bezeichnung|movie|film|book|game|product)$/,
  ],
  category: [
    new RegExp(`^${PRODUCT}(category|categories|categoryname|type)$|^genres?$`),
    /^(category|categories|categoryname|categorycode|department)$/,
  ],
  brand: [new RegExp(`^${PRODUCT}brand$|^brand(name)?$`), /^(vendor|manufacturer)$/],
  image: [new RegExp(`^${PRODUCT}image(url|link|src)?$`), /^image(url|link|src)?$/],
  link: [new RegExp(`^${PRODUCT}(url|link)$`), /^(url|link)$/],
  price: [new RegExp(`^(unit|${PRODUCT})?price(perunit|each)?$`)],
};

export function mayDescribeProducts(names: string[]): boolean {
  return names.some((name) =>
    Object.values(NAMES)
      .flat()
      .some((pattern) => pattern?.test(plainName(name))),
  );
}

/** `person` is the column of users or, failing that, of orders. */
export function soldColumns(
  { head }: Table,
  names: string[],
  item: number,
  person?: number,
): Partial<Record<SoldField, number>> {
  // Brackets may hold a currency or a language, but may also say that this is the `Price (wholesale)`.
  const plain = names.map((name) => (isPublicKind(name.replace(/^[^([]*/, "price")) ? plainName(name) : ""));
  const rows = head.filter((cells) => cells[item] !== "");
  const found = SOLD_FIELDS.flatMap((field) => {
    const [sure, possible] = NAMES[field];
    const fits = (column: number): boolean => {
      const cells = rows.map((cells) => cells[column]).filter((cell) => cell !== "");
      return (
        column !== person && cells.length > 0 && (field === "price" || column === item || !mostly(cells, isNumber))
      );
    };
    const isTitle = (column: number): boolean =>
      column === item
        ? plain[column] === "title" || plain[column] === "description"
        : followsItem(rows, column, item, person, true);
    const column =
      [...plain.keys()].find((column) => sure.test(plain[column]) && fits(column)) ??
      [...plain.keys()].find(
        (column) =>
          possible?.test(plain[column]) &&
          fits(column) &&
          (field === "title" ? isTitle(column) : followsItem(rows, column, item, person)),
      );
    return column === undefined ? [] : [[field, column]];
  });
  return Object.fromEntries(found);
}

/** Whether different people's rows of one item agree in this column, as they do not in a name, a note or a review. */
function followsItem(rows: string[][], column: number, item: number, person?: number, isVaried = false): boolean {
  const firsts = new Map<string, string[]>();
  let [compared, agreed] = [0, 0];
  for (const cells of rows) {
    const first = firsts.get(cells[item]);
    if (!first) firsts.set(cells[item], cells);
    else if (person === undefined || first[person] !== cells[person]) {
      compared++;
      if (cells[column] !== "" && cells[column] === first[column]) agreed++;
    }
  }
  const distinct = new Set([...firsts.values()].map((cells) => cells[column])).size;
  return compared >= 2 && agreed >= 0.8 * compared && (!isVaried || distinct > firsts.size / 2);
}
