// How the lists of a batch are written.
import type { List, Recommendation, RecommendOptions } from "../../../src/query/answers.ts";

export const BATCH_FORMATS = ["jsonl", "csv"] as const;

export type BatchFormat = (typeof BATCH_FORMATS)[number];

/** What to ask for every user or every item. */
export interface BatchRequest {
  folder: string;
  exact?: boolean;
  kind: "recommend" | "similar";
  options: RecommendOptions;
  format: BatchFormat;
  /** The names of the attributes that `fields` stands for. */
  attributes?: string[];
}

type Cell = string | number | undefined;

/** The columns that hold whom a list is for, and each result's id. */
const ID_COLUMNS = { recommend: ["user", "item"], similar: ["item", "similar"] } as const;

export function formatHeader({ kind, options, format, attributes = [] }: BatchRequest): string {
  if (format === "jsonl") return "";
  const [subject, result] = ID_COLUMNS[kind];
  const columns = [subject, "rank", result, "score", "by", "title", "categories", "ratingCount", "meanRating"];
  if (kind === "recommend") columns.push("predictedRating");
  if (options.explain) columns.push("because", "signals");
  if (options.pin) columns.push("pinned");
  return csvLine([...columns, ...attributes.map((name) => (columns.includes(name) ? `attributes.${name}` : name))]);
}

/** One line of JSON, which is the HTTP body with the id in front; or a line of CSV for each result. */
export function formatList(
  { kind, options, format, attributes = [] }: BatchRequest,
  id: string,
  list: List<Recommendation>,
): string {
  if (format === "jsonl") return `${JSON.stringify({ [ID_COLUMNS[kind][0]]: id, ...list })}\n`;
  const lines = list.results.map((result, index) => {
    const cells: Cell[] = [id, (options.offset ?? 0) + index + 1, result.id, result.score, list.by];
    cells.push(result.title, result.categories?.join("|"), result.ratingCount, result.meanRating);
    if (kind === "recommend") cells.push(result.predictedRating);
    if (options.explain) cells.push(...reasonCells(result));
    if (options.pin) cells.push(String(Boolean(result.pinned)));
    return csvLine([...cells, ...attributes.map((name) => attributeText(result.attributes, name, "|"))]);
  });
  return lines.join("");
}

export function attributeText(
  attributes: Recommendation["attributes"],
  name: string,
  separator: string,
): string | undefined {
  return attributes && Object.hasOwn(attributes, name) ? [attributes[name]].flat().join(separator) : undefined;
}

/** The items alone would not show that a blended result is there because it is trending, or was bought before. */
function reasonCells({ because, signals = {}, rules = [] }: Recommendation): Cell[] {
  const names = new Set([...Object.keys(signals), ...rules.map(({ rule }) => rule)]);
  return [because?.map((reason) => reason.title ?? reason.id).join("|"), [...names].join("|")];
}

/** What a spreadsheet would run as a formula, in its usual and its full-width form. A negative number is harmless. */
const FORMULA = /^(?!-\d+(\.\d+)?$)(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function csvLine(cells: Cell[]): string {
  const fields = cells.map((cell) => {
    if (typeof cell !== "string") return cell ?? "";
    const text = FORMULA.test(cell) ? `'${cell}` : cell;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${fields.join(",")}\n`;
}
