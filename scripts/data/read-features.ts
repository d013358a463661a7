import type { Reporter } from "../shared/progress.ts";
import { pairsOf } from "./events/pairs.ts";
import type { DataFile } from "./files/data-file.ts";
import { withTableFiles } from "./find-data-set.ts";
import { noteGuessedEncoding, openParts } from "./formats/open-table.ts";
import { filledCells, type Table } from "./formats/table.ts";
import { IdList } from "./ids.ts";
import { featureLayout } from "./items/feature-layout.ts";
import { type FeatureReaders, loadFeatureRows, tagNames } from "./items/feature-rows.ts";
import { USUAL_MAX_SKIPPED } from "./ratings/faults.ts";
import { groupByUser } from "./ratings/group.ts";
import { describeSkipped } from "./ratings/notices.ts";
import type { RowLog } from "./ratings/row-log.ts";
import type { ReadOptions } from "./reading.ts";
import type { Features } from "./tables.ts";
import { counted } from "./wording.ts";

/** A tag genome (item, tag, relevance), free tags (item, tag), or a wide table of numbers. */
export function readFeatures(
  location: string | DataFile[],
  reporter: Reporter,
  options: Pick<ReadOptions, "encoding" | "decimal"> = {},
): Promise<Features> {
  return withTableFiles(location, "features", reporter, async (files) => {
    const tables: Table[] = [];
    for await (const table of openParts(files, options)) tables.push(table);
    const [{ file, head }] = tables;
    const layout = featureLayout(tables[0]);
    const shared: FeatureReaders = {
      items: new IdList(file.name, filledCells(head, layout.item)),
      names: new IdList(file.name, []),
      decimal: options.decimal,
    };
    const logs: RowLog[] = [];
    for (const table of tables)
      logs.push(await loadFeatureRows(table, table.dialect.header ? featureLayout(table) : layout, shared, reporter));
    noteGuessedEncoding(tables[0], options, reporter);
    checkSkipped(file.name, logs, reporter);

    // Features have the shape of ratings, with an item for the user and a feature for the item.
    const blocks = logs.flatMap((log) => log.blocks);
    for (const { values, length } of blocks) for (let row = 0; row < length; row++) values[row] ||= 0;
    const { values, ...rows } = groupByUser(blocks, shared.items, shared.names, true);
    const { ratings: grouped } = pairsOf(
      { ...rows, ratings: values, types: [] },
      { feedback: "ratings", merging: layout.kind === "tags" ? "sum" : "latest" },
    );
    const named = layout.kind === "wide" ? undefined : await tagNames(file, grouped.itemIds);
    const kind = { scores: "scored tag", tags: "tag", wide: "column" }[layout.kind];
    reporter.notice(
      `Features in ${file.name}: ${counted(grouped.itemIds.length, kind)} for ${counted(grouped.userIds.length, "item")}.`,
    );
    return {
      itemIds: grouped.userIds,
      names: named ?? grouped.itemIds,
      offsets: grouped.offsets,
      columns: grouped.items,
      values: grouped.values,
    };
  });
}

function checkSkipped(name: string, logs: RowLog[], reporter: Reporter): void {
  const rows = logs.reduce((sum, log) => sum + log.rows, 0);
  const skipped = logs.reduce((sum, log) => sum + log.skipped.count, 0);
  if (rows === 0)
    throw new Error(`${name} has no features. It needs rows of an item and a tag, or of an item and numbers.`);
  if (skipped === 0) return;
  // The log speaks of users, items and ratings.
  const reasons: Record<string, string> = {
    "no user": "no item",
    "no item": "no tag",
    "unreadable rating": "unreadable number",
  };
  const first = logs.flatMap((log) => log.skipped.first).slice(0, 5);
  const examples = describeSkipped(
    first.map((row) => ({ ...row, reason: reasons[row.reason] ?? row.reason })),
    logs.length > 1,
  );
  if (skipped > rows * USUAL_MAX_SKIPPED)
    throw new Error(`More than 5% of the features in ${name} cannot be used: ${examples}. Correct or remove them.`);
  reporter.warn(`Skipped ${counted(skipped, "feature")} of ${name}: ${examples}.`);
}
