// Answers as text for people.

import { type ModelCard, VECTOR_NAMES } from "../../src/model/card.ts";
import { openRules } from "../../src/model/scores.ts";
import type { ItemDetails, ItemFacts, PredictedPair, RatedItem, Recommendation } from "../../src/query/answers.ts";
import { attributeText } from "../outputs/batch/rows.ts";
import { type Column, formatCount, formatTable } from "./output.ts";

/** Any result of any list, or one reason for a result. */
type ResultRow = Partial<Recommendation & RatedItem> & { rank?: number };

const COLUMNS: (Column & { cell(row: ResultRow): string | undefined })[] = [
  { title: "#", align: "right", cell: (row) => row.rank?.toString() },
  { title: "id", cell: (row) => row.id },
  { title: "score", align: "right", cell: (row) => formatScore(row.score) },
  { title: "rated", align: "right", cell: (row) => row.rating?.toString() },
  { title: "predicted", align: "right", cell: (row) => row.predictedRating?.toFixed(2) },
  { title: "ratings", align: "right", cell: (row) => optionalCount(row.ratingCount) },
  { title: "mean", align: "right", cell: (row) => row.meanRating?.toFixed(2) },
  { title: "pinned", cell: (row) => (row.pinned ? "yes" : undefined) },
  { title: "title", cell: (row) => row.title },
  { title: "categories", cell: (row) => row.categories?.join(", ") },
];

export function nameOf({ id, title }: Pick<ItemFacts, "id" | "title">): string {
  return title === undefined ? `item ${id}` : `${title} [${id}]`;
}

/**
 * Only the columns that some row has. A terminal too narrow for them loses the categories, then the ends of titles,
 * unless attributes were asked for.
 */
export function resultsTable(
  results: ResultRow[],
  offset = 0,
  width: number = process.stdout.columns || Infinity,
): string {
  if (results.length === 0) return "No results.";
  const rows = results.flatMap((result, index) => [{ ...result, rank: offset + index + 1 }, ...reasonRows(result)]);
  const linesOf = (columns: typeof COLUMNS): string[] => {
    const cells = rows.map((row) => columns.map((column) => column.cell(row) ?? ""));
    return formatTable(columns, cells).split("\n");
  };
  const fields = [...new Set(results.flatMap(({ attributes = {} }) => Object.keys(attributes)))].map((title) => ({
    title,
    cell: ({ attributes }: ResultRow) => attributeText(attributes, title, ", "),
  }));
  const columns = [...COLUMNS, ...fields].filter((column) => rows.some((row) => column.cell(row)));
  const whole = linesOf(columns);
  if (
    fields.length > 0 ||
    columns.every(({ title }) => title !== "title") ||
    whole.every((line) => line.length <= width)
  ) {
    return whole.join("\n");
  }
  const clip = (line: string): string => (line.length > width ? `${[...line].slice(0, width - 1).join("")}…` : line);
  return linesOf(columns.filter(({ title }) => title !== "categories"))
    .map(clip)
    .join("\n");
}

function reasonRows({ because = [], rest = 0, signals = {}, rules = [] }: ResultRow): ResultRow[] {
  const impersonal = ["trending", "popular"].filter((name) => name in signals);
  if (because.length + impersonal.length + rules.length === 0) return [];
  const parts = because.map((reason) => ({
    score: reason.contribution,
    title: `└ because of ${nameOf(reason)}${reason.signal ? `, by ${reason.signal}` : ""}`,
  }));
  const added = rules.map(({ rule, filter, weight, contribution }) => ({
    score: contribution,
    title: rule === "pin" ? "└ pinned" : `└ boosted × ${weight} for ${filter}`,
  }));
  return [
    ...parts,
    ...added,
    {
      score: added.reduce((left, { score }) => left - score, rest),
      title: `└ the rest${impersonal.length > 0 ? `, with ${impersonal.join(" and ")}` : ""}`,
    },
  ];
}

export function predictionsTable(pairs: (PredictedPair & { title?: string })[]): string {
  const columns: Column[] = [{ title: "user" }, { title: "item" }, { title: "rating", align: "right" }, { title: "" }];
  const rows = pairs.map(({ user, item, title, rating, cold }) => [
    user,
    title === undefined ? item : nameOf({ id: item, title }),
    rating.toFixed(2),
    cold ? "cold: from the averages alone" : "",
  ]);
  return formatTable(columns, rows);
}

export function itemSheet(item: ItemDetails): string {
  return sheet(nameOf(item), [
    ["categories", item.categories?.join(", ")],
    ["ratings", optionalCount(item.ratingCount)],
    ["mean rating", item.meanRating?.toFixed(2)],
    ["hidden", item.hidden ? "from every list" : undefined],
    ["vectors", item.vectors.join(", ")],
    ...Object.entries(item.details),
  ]);
}

export function cardSheet(card: ModelCard): string {
  const { counts, scale, minRatings, scores } = card;
  const { rating, ranking, replay } = scores ?? {};
  const beside = (own: number, name: string, other: number): string =>
    `${own.toFixed(4)} (${name}: ${other.toFixed(4)})`;
  return sheet(`Model ${card.version}`, [
    ["source", card.source],
    ["feedback", scale ? `${card.feedback}, from ${scale.min} to ${scale.max}` : card.feedback],
    ["users", formatCount(counts.users)],
    ["items", `${formatCount(counts.items)} trained, ${formatCount(counts.unratedItems)} with no ratings`],
    ["hidden items", optionalCount(counts.hiddenItems)],
    ["ratings", optionalCount(counts.ratings)],
    ["titles", formatCount(counts.titles)],
    ["categories", card.categories.map((category) => category.name).join(", ")],
    ["attributes", card.attributes?.map(({ name, type }) => `${name} (${type})`).join(", ")],
    ["min ratings", `${minRatings.items} for items, ${minRatings.users} for users`],
    ...VECTOR_NAMES.map((name): SheetLine => [name, describeVectors(card.vectors[name])]),
    ["blend", describeBlend(card)],
    [
      `replay NDCG@${replay?.k}`,
      replay &&
        beside(
          replay.ndcg,
          "best simple rule",
          Math.max(...openRules(replay).map((rule) => replay.baselines[rule].ndcg)),
        ),
    ],
    ["held out", scores?.heldOut],
    ["RMSE", rating && beside(rating.rmse, "biases alone", rating.baselines.biases.rmse)],
    [`NDCG@${ranking?.k}`, ranking && beside(ranking.ndcg, "bestsellers", ranking.baselines.popular.ndcg)],
  ]);
}

export function describeBlend({ blend, signals = [] }: ModelCard): string | undefined {
  if (!blend) return undefined;
  const names = signals.filter((name) => name !== "blend" && name !== "rating").join(", ");
  const newItems = blend.listsNewItems ? " It lists items with no events too." : "";
  return `${names}, with ${blend.weights} weights.${newItems}${blend.note ? ` ${blend.note}` : ""}`;
}

function describeVectors(vectors: ModelCard["vectors"][keyof ModelCard["vectors"]]): string | undefined {
  if (!vectors) return undefined;
  const made =
    "settings" in vectors
      ? Object.entries({ rank: vectors.rank, ...vectors.settings }).map((setting) => setting.join(" "))
      : [`${formatCount(vectors.rank)} ${vectors.source}`];
  const paged = Object.values(vectors.search).filter((search) => !search.exact);
  const recall = Math.min(...paged.map((search) => search.recall)).toFixed(3);
  return `${made.join(", ")}; ${paged.length > 0 ? `paged search, recall@10 at least ${recall}` : "exact search"}`;
}

type SheetLine = [name: string, value: string | undefined];

function sheet(heading: string, lines: SheetLine[]): string {
  const rows = lines.flatMap(([name, value]) => (value ? [[name, value]] : []));
  const [, ...body] = formatTable([{ title: "" }, { title: "" }], rows).split("\n");
  return [heading, "", ...body].join("\n");
}

function formatScore(score: number | undefined): string | undefined {
  if (score !== undefined && Number.isInteger(score) && score > 1) return formatCount(score);
  return score?.toFixed(4).replace("-0.0000", "0.0000");
}

function optionalCount(count: number | undefined): string | undefined {
  return count === undefined ? undefined : formatCount(count);
}
