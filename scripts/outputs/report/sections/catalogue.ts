import { amount, capitalised, rowNoun, whole } from "../../../../src/explorer/wording.ts";
import { hasRatings } from "../../../../src/model/objective.ts";
import { categoryKey } from "../../../../src/model/segment.ts";
import type { Catalogue } from "../../../data/tables.ts";
import { type CatalogueColumn, describeColumns } from "../catalogue-columns.ts";
import { barChart } from "../charts/bars.ts";
import { COLOURS } from "../charts/draw.ts";
import { binned, histogram } from "../charts/histogram.ts";
import type { ReportInputs } from "../inputs.ts";
import { card, grid, type HtmlContent, type Markup, pairs, table } from "../markup.ts";
import type { Section } from "../page.ts";
import { brief, clipped } from "../wording.ts";

const MOST = { categories: 12, columns: 60, charts: 12, values: 6 };
const COLOUR = COLOURS[2];

export function catalogueSection(inputs: ReportInputs): Section | undefined {
  const { catalogue } = inputs.contents;
  if (!catalogue) return undefined;
  const { counts } = inputs.card;
  const { columns, total } = describeColumns(catalogue, MOST.columns);
  const figures = pairs("figures", [
    ["items in the catalogue", whole(catalogue.size)],
    [`with no ${rowNoun(inputs.card.feedback)}s yet`, counts.unratedItems > 0 && whole(counts.unratedItems)],
    ["titles", whole(counts.titles)],
    ["categories", whole(counts.categories)],
    ["other columns", total > 0 && whole(total)],
  ]);
  const charts = columns.filter(isWorthAChart).slice(0, MOST.charts).map(columnChart);
  const cards = [grid(categoryCharts(inputs, catalogue)), grid(total > 0 && columnTable(columns, total), charts)];
  return { title: "The catalogue", content: [figures, cards] };
}

interface CategoryShare {
  name: string;
  items: number;
  rows: number;
  rated: number;
  sum: number;
}

function commonestCategories({ card, contents, stats }: ReportInputs, catalogue: Catalogue): CategoryShare[] {
  const commonest = card.categories.slice(0, MOST.categories);
  const totals = new Map(commonest.map((each) => [categoryKey(each.name), { ...each, rows: 0, rated: 0, sum: 0 }]));
  for (const [item, id] of contents.itemIds.entries()) {
    for (const key of new Set(catalogue.get(id)?.categories.map(categoryKey))) {
      const category = totals.get(key);
      if (!category) continue;
      category.rows += stats.items.counts[item];
      category.rated += stats.items.rated[item];
      category.sum += stats.items.sums[item];
    }
  }
  return [...totals.values()];
}

function categoryCharts(inputs: ReportInputs, catalogue: Catalogue): HtmlContent {
  const categories = commonestCategories(inputs, catalogue);
  const { feedback, counts } = inputs.card;
  const note =
    counts.categories > categories.length
      ? `The commonest ${categories.length} of ${whole(counts.categories)} categories.`
      : "An item may be in several.";
  const chart = (measure: string, measureOf: (category: CategoryShare) => number, format = whole): HtmlContent => {
    const bars = categories
      .map((category) => ({ name: clipped(category.name), values: [measureOf(category)], colour: COLOUR }))
      .filter(({ values }) => !Number.isNaN(values[0]))
      .sort((a, b) => b.values[0] - a.values[0]);
    const title = `${measure} by category`;
    return bars.length > 0 && barChart({ title, note, labels: ["Category", measure], bars, format });
  };
  const twoPlaces = (mean: number): string => mean.toFixed(2);
  return [
    chart("Items", ({ items }) => items),
    Boolean(counts.ratings) && chart(`${capitalised(inputs.noun)}s`, ({ rows }) => rows),
    hasRatings(feedback) && chart("Mean rating", ({ sum, rated }) => sum / rated, twoPlaces),
  ];
}

/** Names, links and descriptions, which hardly repeat, have no distribution to show. */
function isWorthAChart({ numbers, values, filled }: CatalogueColumn): boolean {
  return numbers !== undefined || (values.length > 1 && values.length <= filled / 3);
}

function columnChart({ name: fullName, numbers, values, filled }: CatalogueColumn): Markup {
  const name = clipped(fullName, 60) || "(no name)";
  if (numbers) {
    const { bars, growing } = binned(numbers);
    const note = `A number for ${amount(numbers.length, "item")}${growing ? ", in bars that widen" : ""}.`;
    return histogram({ title: name, note, labels: [name, "Items"], bars, colour: COLOUR });
  }
  const shown = values.slice(0, MOST.values);
  const which = values.length > shown.length ? `The commonest ${shown.length} of` : "All";
  return barChart({
    title: name,
    note: `${which} ${whole(values.length)} values, for ${amount(filled, "item")}.`,
    labels: [name, "Items"],
    bars: shown.map(([value, items]) => ({ name: clipped(value), values: [items], colour: COLOUR })),
    format: whole,
  });
}

function columnTable(columns: CatalogueColumn[], total: number): Markup {
  const title = "Other columns";
  const summary = ({ numbers, filled, values: [[value, items]] }: CatalogueColumn): string => {
    if (!numbers) return `${items > 1 && items >= filled / 100 ? "Most often" : "Such as"} “${clipped(value, 60)}”`;
    const [least, median, most] = [0, numbers.length >> 1, numbers.length - 1].map((place) => brief(numbers[place]));
    return `From ${least} to ${most}, median ${median}`;
  };
  const rows = columns.map((column) => [
    clipped(column.name, 60),
    summary(column),
    whole(column.filled),
    whole(column.values.length),
  ]);
  const which = total > columns.length ? `The first ${columns.length} of ${whole(total)}. ` : "";
  const note = `${which}Cells such as “Unknown” and “N/A” count as empty.`;
  const headings = ["Column", "Holds", "Items", "Values"];
  return card({ title, note, wide: true }, table(title, { columns: headings, rows, words: 2 }));
}
