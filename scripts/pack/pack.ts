import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gramMatrix } from "../../src/kernel/gram.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import { dotProduct } from "../../src/kernel/scan.ts";
import type { ModelCard } from "../../src/model/card.ts";
import { encodeManifest, type Factors, type Layout, MANIFEST_FILE, parseManifest } from "../../src/model/manifest.ts";
import { joinParts, jsonPart } from "../../src/model/parts.ts";
import { hasGram, type Matrix, type VectorSet } from "../fit/parts.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import type { Reporter, Task } from "../shared/progress.ts";
import { writeAliases } from "./aliases.ts";
import { sizesFor } from "./budget.ts";
import type { ModelContents } from "./contents.ts";
import { type PackContext, type PackSizes, SIZES } from "./context.ts";
import { describeModel, warnOfLowRecall } from "./describe-model.ts";
import { forEachChunk } from "./encoding.ts";
import { folderPages } from "./folder.ts";
import { type PackInputs, packInputsOf } from "./inputs.ts";
import { replaceModel } from "./out-folder.ts";
import { PackWriter } from "./pack-writer.ts";
import { writeHistories, writeItems, writeRaters, writeUsers } from "./records.ts";
import { writeSignals } from "./signal-pages.ts";
import { tableSources } from "./table-sources.ts";
import { writeTable } from "./table-writer.ts";
import { writeTitles } from "./title-index.ts";

const CALIBRATION_CACHE_BYTES = 2 ** 28;

export interface PackOptions {
  /** With more than one, files are hashed and written beside the other work. */
  threads?: number;
  reporter: Reporter;
  sizes?: PackSizes;
}

/** Writes a model folder. It appears whole or not at all, and an earlier model stays as it was until then. */
export async function packModel(contents: ModelContents, out: string, options: PackOptions): Promise<ModelCard> {
  const task = options.reporter.task("Packing", 1);
  const card = await replaceModel(out, (folder) => writeModel(contents, folder, options, task));
  task.finish();
  warnOfLowRecall(card, options.reporter);
  return card;
}

async function writeModel(
  contents: ModelContents,
  folder: string,
  options: PackOptions,
  task: Task,
): Promise<ModelCard> {
  const { threads, sizes = SIZES } = options;
  const kernel = new Kernel(kernelModule());
  const inputs = packInputsOf(contents, sizes);
  const writer = new PackWriter(folder, kernel, threads !== 1);
  try {
    const layout = await writePages({ kernel, writer, sizes }, inputs, task);
    const files = await writer.finish();
    const card = await describeModel(
      { layout, kernel, pages: folderPages(folder, files, kernel, CALIBRATION_CACHE_BYTES), exact: false },
      inputs,
      (share) => task.update(0.75 + share / 4),
    );
    const localFiles = Object.entries(contents.localFiles ?? {}).filter(([, value]) => value !== undefined);
    for (const [name, value] of localFiles) await writeFile(join(folder, name), JSON.stringify(value), { flush: true });
    const manifest = await encodeManifest({ card, layout, files, localFiles: localFiles.map(([name]) => name) });
    await writeFile(join(folder, MANIFEST_FILE), manifest, { flush: true });
    return (await parseManifest(manifest)).card;
  } finally {
    await writer.abandon();
  }
}

async function writePages(packing: PackContext, inputs: PackInputs, task: Task): Promise<Layout> {
  const { contents, content, stats } = inputs;
  const tables: Layout["tables"] = {};
  const sources = tableSources(packing, inputs);
  for (const [name, makeSource] of sources) {
    const source = makeSource();
    tables[name] = await writeTable({ ...packing, sizes: sizesFor(packing.sizes, inputs, source.gramBytes) }, source);
    // The tables take about half of the time. The records and the measuring of recall share the rest.
    task.update(Object.keys(tables).length / sources.size / 2);
  }
  const factors: Layout["factors"] = {};
  for (const [name, set] of inputs.factors) factors[name] = await writeFactors(packing, inputs, set);
  const items = await writeItems(packing, inputs);
  task.update(0.65);
  const users = await writeUsers(packing, inputs);
  task.update(0.75);
  return {
    items,
    users,
    histories: contents.histories && (await writeHistories(packing, inputs, contents.histories)),
    raters: contents.histories && (await writeRaters(packing, inputs, contents.histories)),
    aliases: await writeAliases(packing, inputs),
    titles: await writeTitles(packing, inputs),
    featureNames: content && (await packing.writer.add(joinParts([jsonPart(content.names)]))),
    tables,
    factors,
    fallback: contents.rating && (stats.mean ?? typicalScore(packing.kernel, contents.rating)),
    dislike: stats.dislike,
    signals: contents.signals && (await writeSignals(packing, inputs, contents.signals)),
  };
}

async function writeFactors(
  { kernel, writer }: PackContext,
  { contents, items }: PackInputs,
  set: VectorSet,
): Promise<Factors> {
  const mean = set.biases?.mean;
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
