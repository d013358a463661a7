// A model's pages in two sections, each in files of its own, so that a new catalogue leaves the first as it is.
import { gramMatrix } from "../../src/kernel/gram.ts";
import type { Kernel } from "../../src/kernel/kernel.ts";
import { dotProduct } from "../../src/kernel/scan.ts";
import type { Factors, Layout, Side } from "../../src/model/manifest.ts";
import { joinParts, jsonPart } from "../../src/model/parts.ts";
import { hasGram, type Matrix, type VectorSet } from "../fit/parts.ts";
import { writeItemAliases, writeUserAliases } from "./aliases.ts";
import { sizesFor } from "./budget.ts";
import type { PackContext } from "./context.ts";
import { forEachChunk } from "./encoding.ts";
import type { PackInputs } from "./inputs.ts";
import { writeHistories, writeItems, writeRaters, writeUsers } from "./records.ts";
import { writeSignals } from "./signal-pages.ts";
import { tableSources } from "./table-sources.ts";
import { writeTable } from "./table-writer.ts";
import { writeTitles } from "./title-index.ts";

/** What only training can change. Its histories name items by key, so it holds while the items keep their buckets. */
export type TrainingSection = Pick<
  Layout,
  "users" | "histories" | "raters" | "aliases" | "tables" | "factors" | "fallback" | "dislike"
>;

/** Gets the share of a section that is written. */
type Progress = (share: number) => void;

export async function writeTrainingSection(
  packing: PackContext,
  inputs: PackInputs,
  onProgress: Progress,
): Promise<TrainingSection> {
  const { contents, stats } = inputs;
  const tables = await writeTables(packing, inputs, "users", onProgress);
  const factors: Layout["factors"] = {};
  for (const [name, set] of inputs.factors) factors[name] = await writeFactors(packing, inputs, set);
  return {
    users: await writeUsers(packing, inputs),
    histories: contents.histories && (await writeHistories(packing, inputs, contents.histories)),
    raters: contents.histories && (await writeRaters(packing, inputs, contents.histories)),
    aliases: { users: await writeUserAliases(packing, inputs) },
    tables,
    factors,
    fallback: contents.rating && (stats.mean ?? typicalScore(packing.kernel, contents.rating)),
    dislike: stats.dislike,
  };
}

export function trainingSectionOf({
  users,
  histories,
  raters,
  aliases,
  tables,
  factors,
  fallback,
  dislike,
}: Layout): TrainingSection {
  const ofUsers = Object.fromEntries(Object.entries(tables).filter(([name]) => name.endsWith("-users")));
  return { users, histories, raters, aliases: { users: aliases?.users }, tables: ofUsers, factors, fallback, dislike };
}

/** Writes all that follows from the catalogue too, and gives the whole layout. */
export async function writeCatalogueSection(
  packing: PackContext,
  inputs: PackInputs,
  training: TrainingSection,
  onProgress: Progress,
): Promise<Layout> {
  const { contents, content } = inputs;
  const tables = { ...training.tables, ...(await writeTables(packing, inputs, "items", onProgress)) };
  const items = await writeItems(packing, inputs);
  const aliases = { ...training.aliases, items: await writeItemAliases(packing, inputs) };
  return {
    ...training,
    tables,
    items,
    aliases: (aliases.users ?? aliases.items) ? aliases : undefined,
    titles: await writeTitles(packing, inputs),
    featureNames:
      content?.source === "features" ? await packing.writer.add(joinParts([jsonPart(content.names)])) : undefined,
    signals: contents.signals && (await writeSignals(packing, inputs, contents.signals)),
  };
}

async function writeTables(
  packing: PackContext,
  inputs: PackInputs,
  side: Side,
  onProgress: Progress,
): Promise<Layout["tables"]> {
  const tables: Layout["tables"] = {};
  const sources = tableSources(packing, inputs, side);
  for (const [name, makeSource] of sources) {
    const source = makeSource();
    tables[name] = await writeTable({ ...packing, sizes: sizesFor(packing.sizes, inputs, source.gramBytes) }, source);
    // The records take about as long as one more table.
    onProgress(Object.keys(tables).length / (sources.size + 1));
  }
  return tables;
}

async function writeFactors(
  { kernel, writer }: PackContext,
  { contents, items }: PackInputs,
  set: VectorSet,
): Promise<Factors> {
  const mean = set.biases?.mean;
  if (set.userPrior) {
    const { factors, coefficients, logCounts } = set.userPrior;
    return { mean, prior: { page: await writer.add(joinParts([factors, coefficients])), logCounts } };
  }
  if (!hasGram(set)) return { mean };
  const rank = set.items.columns;
  const gram = new Float64Array(rank * rank);
  forEachChunk(set.items, (values) => addRows(gram, gramMatrix(kernel, values, rank)));
  const rows = contents.histories ? items.counts.filter((count) => count > 0).length : items.trained;
  return { mean, gram: { page: await writer.add(joinParts([Float32Array.from(gram)])), rows } };
}

/** The average user's score for the average item. It stands in for the mean rating where the ratings are not known. */
function typicalScore(kernel: Kernel, { users, items }: VectorSet): number {
  const meanRow = (matrix: Matrix): Float32Array => {
    const sum = new Float64Array(matrix.columns);
    forEachChunk(matrix, (values) => addRows(sum, values));
    return Float32Array.from(sum, (value) => value / matrix.rows);
  };
  return dotProduct(kernel, meanRow(users), meanRow(items));
}

function addRows(sum: Float64Array, rows: Float32Array): void {
  for (let start = 0; start < rows.length; start += sum.length) {
    for (let column = 0; column < sum.length; column++) sum[column] += rows[start + column];
  }
}
