// Writes a model's vectors as files that Spark, NumPy or DuckDB can read.
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import type { VectorSet } from "../../fit/parts.ts";
import { readContents, type StoredContents } from "../../pack/unpack.ts";
import type { Reporter } from "../../shared/progress.ts";
import { contentOf } from "./content.ts";
import { type ExportFormat, type ExportTable, writeTable } from "./table.ts";

const SUMMARY_FILE = "export.json";
const EXPORT_FORMAT = 1;

type Contents = StoredContents & { content: ReturnType<typeof contentOf> };

/** What a score needs beyond the tables: it is `mean + user.bias + item.bias + user.features · item.features`. */
export interface ExportSummary {
  format: typeof EXPORT_FORMAT;
  version: string;
  files: string[];
  taste?: FactorSummary;
  rating?: FactorSummary;
  /** The name of each column of `features`. */
  content?: { names: string[] };
  /** The range that predicted ratings are held within. */
  scale?: Contents["scale"];
}

interface FactorSummary extends Pick<VectorSet, "objective"> {
  rank: number;
  mean: number;
}

const EarlierExport = z.object({
  format: z.literal(EXPORT_FORMAT),
  files: z.array(z.string().regex(/^[a-z]+-[a-z]+\.[a-z]+$/)),
});

export async function exportModel(
  model: string,
  { out, format }: { out: string; format: ExportFormat },
  reporter: Reporter,
): Promise<ExportSummary> {
  const stored = await readContents(model);
  const contents = { ...stored, content: contentOf(stored) };
  const tables = new Map(tablesOf(contents).map(([name, table]) => [`${name}.${format}`, table]));
  const summary = summarise(contents, [...tables.keys()]);
  const written = [...summary.files, SUMMARY_FILE];
  const earlier = await earlierFiles(out);
  const taken = written.find((name) => existsSync(join(out, name)) && !earlier.includes(name));
  if (taken) throw new Error(`${join(out, taken)} exists, and is not from an export. Choose another --out.`);

  await mkdir(out, { recursive: true });
  const staging = await mkdtemp(join(out, ".partial-"));
  try {
    for (const [name, table] of tables) {
      const task = reporter.task(`Writing ${name}`, table.ids.length);
      await writeTable(table, join(staging, name), format, task);
      task.finish();
    }
    await writeFile(join(staging, SUMMARY_FILE), `${JSON.stringify(summary, null, 2)}\n`);
    for (const name of written) await rename(join(staging, name), join(out, name));
    for (const name of earlier) if (!written.includes(name)) await rm(join(out, name), { force: true });
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return summary;
}

function tablesOf({ userIds, itemIds, content, ...sets }: Contents): [string, ExportTable][] {
  const tables: [string, ExportTable][] = [];
  for (const name of ["taste", "rating"] as const) {
    const set = sets[name];
    if (!set) continue;
    tables.push([`${name}-users`, { ids: userIds, vectors: set.users, biases: set.biases?.users }]);
    tables.push([`${name}-items`, { ids: itemIds, vectors: set.items, biases: set.biases?.items }]);
  }
  if (content) tables.push(["content-items", content]);
  return tables;
}

function summarise({ card, taste, rating, content, scale }: Contents, files: string[]): ExportSummary {
  const factors = (set?: VectorSet): FactorSummary | undefined =>
    set && { rank: set.items.columns, mean: set.biases?.mean ?? 0, objective: set.objective };
  const sets = { taste: factors(taste), rating: factors(rating), content: content && { names: content.names } };
  return { format: EXPORT_FORMAT, version: card.version, files, ...sets, scale };
}

/** The files of an export that is already in the folder, which may be replaced. */
async function earlierFiles(out: string): Promise<string[]> {
  try {
    return [...EarlierExport.parse(JSON.parse(await readFile(join(out, SUMMARY_FILE), "utf8"))).files, SUMMARY_FILE];
  } catch {
    return [];
  }
}
