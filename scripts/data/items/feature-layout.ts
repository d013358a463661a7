// Tells the three shapes of a features file apart.
import { isMissing, mostly, parseNumber } from "../cells.ts";
import { columnsByName, isIndexName, plainName } from "../column-names.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { listed } from "../wording.ts";
import { idColumns } from "./catalogue-keys.ts";

export type FeatureLayout = { item: number } & (
  | { kind: "scores"; tag: number; score: number }
  | { kind: "tags"; tag: number; isList: boolean }
  | { kind: "wide"; numbers: number[]; vectors: number[] }
);

const TAG = /^(tag|keyword|feature|genre|category|categorie|term|topic|attribute|shelf|label)(s|id|name)?$/;
const SCORE = /^(relevance|score|weight|tagweight|value|count|tfidf|probability|strength)$/;

export function featureLayout(table: Table): FeatureLayout {
  const { names, head, dialect } = table;
  const plain = names.map(plainName);
  const item = idColumns(table).find((column) => !TAG.test(plain[column]) && column !== columnsByName(names).user) ?? 0;
  const others = [...names.keys()].filter(
    (column) => column !== item && !(dialect.header && isIndexName(names[column])),
  );
  const cellsOf = (column: number): string[] => filledCells(head, column).filter((cell) => !isMissing(cell));
  // Half is enough: a column with many bad cells must be reported, not passed over.
  const isNumeric = (column: number): boolean =>
    cellsOf(column).filter((cell) => !Number.isNaN(parseNumber(cell))).length > cellsOf(column).length / 2;
  const repeats = new Set(cellsOf(item)).size < cellsOf(item).length * 0.9;

  const { time, user } = columnsByName(names);
  const usable = others.filter((column) => column !== time && column !== user);
  const vectors = usable.filter((column) => mostly(cellsOf(column), (cell) => /^\[\s*-?[\d.]/.test(cell)));
  const numbers = usable.filter((column) => isNumeric(column) && !/(^|[^a-z])id$|[a-z]I[dD]$/.test(names[column]));
  const namedTag = usable.find((column) => TAG.test(plain[column]) && !vectors.includes(column));
  const score = usable.find((column) => SCORE.test(plain[column]));
  const isWide =
    !repeats && (vectors.length > 0 || numbers.length > (namedTag === undefined && isNumeric(usable[0]) ? 0 : 1));
  if (isWide) return { kind: "wide", item, numbers, vectors };

  const tag = namedTag ?? (usable.length <= 2 ? usable[0] : undefined);
  if (tag === undefined) {
    throw new Error(
      `Cannot tell how ${table.file.name} describes items${dialect.header ? `: it has ${listed(names)}` : ""}. ` +
        'Features need columns named "item", "tag" and perhaps "relevance", or one row of numbers for each item.',
    );
  }
  const scored = score ?? (usable.length === 2 ? numbers.find((column) => column !== tag) : undefined);
  if (scored !== undefined) return { kind: "scores", item, tag, score: scored };
  return { kind: "tags", item, tag, isList: !repeats || plain[tag].endsWith("s") };
}
