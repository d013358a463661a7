// Reads the file that `refresh` is given, and merges it into the model's catalogue.
import type { ColumnNotes } from "../../src/model/attributes.ts";
import {
  type ColumnFlags,
  columnChoices,
  type FoundNotes,
  type KeptColumns,
  settleNotes,
} from "../data/attributes/column-notes.ts";
import { detailNames, secretsOf } from "../data/attributes/private-columns.ts";
import { type CatalogueUpdate, isNamedAlike, updateCatalogue } from "../data/items/update-catalogue.ts";
import { readCatalogue } from "../data/read-catalogue.ts";
import type { Catalogue } from "../data/tables.ts";
import { counted, listed } from "../data/wording.ts";
import { describesItem } from "../fit/terms.ts";
import type { Reporter } from "../shared/progress.ts";

export interface UpdateOptions extends ColumnFlags {
  items: string;
  /** The file is the whole catalogue: it hides the items that it lacks, and an empty cell removes a detail. */
  onlyListed?: boolean;
  encoding?: string;
  reporter: Reporter;
}

export interface ReadUpdate extends CatalogueUpdate {
  columnNotes: ColumnNotes;
  /** The details that are not among the items' words. */
  secrets: string[];
}

export async function readUpdate(
  job: UpdateOptions,
  ids: string[],
  stored: Catalogue,
  kept: KeptColumns,
): Promise<ReadUpdate> {
  const { items, encoding, onlyListed, reporter } = job;
  const columns: string[] = [];
  const updates = {
    catalogue: stored,
    details: detailNames(stored),
    onColumns: (names: string[]) => columns.push(...names),
  };
  const found: FoundNotes = {};
  const onNotes = (own: FoundNotes): unknown => Object.assign(found, own);
  const choices = columnChoices(job, kept);
  const rows = await readCatalogue(items, { itemIds: ids, encoding, updates, ...choices, onNotes }, reporter);
  if (rows.size === 0) throw new Error("The file says nothing of the model's items, so nothing was changed.");
  const merged = updateCatalogue(new Set(ids), stored, { rows, clears: onlyListed ? columns : undefined });
  const novel = [...detailNames(merged.catalogue)].filter((name) => !updates.details.has(name));
  if (updates.details.size > 0 && novel.some((name) => /^column \d+$/.test(name))) {
    throw new Error(
      `Nothing was changed: the file does not name its columns. Give it a header, with names such as ${listed([...updates.details].slice(0, 3))}.`,
    );
  }
  const columnNotes = settleNotes({ catalogue: merged.catalogue, found, kept }, job, reporter);
  const update = { ...merged, columnNotes, secrets: secretsOf(columnNotes) };
  const nameless = update.added.filter((id) => update.catalogue.get(id)?.title === undefined);
  if (nameless.length === 0 || [...stored.values()].every(({ title }) => title === undefined)) return update;
  const hint = `such as ${listed(nameless.slice(0, 3))}. The model's ids are like ${listed(ids.slice(0, 3))}.`;
  if (nameless.length === update.listed.size) {
    throw new Error(`Nothing was changed: the file has no titles, and only ids that the model lacks, ${hint}`);
  }
  reporter.warn(`Added ${counted(nameless.length, "item")} with no title, ${hint}`);
  return update;
}

/**
 * Whether the item's text has changed, so that its content vector must be made again. Prices and stock do not count.
 * `moved` are the details that have become secrets, or have ceased to be.
 */
export function isReworded(id: string, stored: Catalogue, update: ReadUpdate, moved: string[]): boolean {
  const { catalogue, changed, secrets } = update;
  const [before, changes = []] = [stored.get(id), changed.get(id)];
  const replaced = before?.details.filter(([name]) => changes.some(([other]) => other === name)) ?? [];
  const ofMoved = before?.details.filter(([name]) => moved.includes(name)) ?? [];
  const worded = [...replaced, ...changes].filter(([name]) => !secrets.includes(name));
  return !isNamedAlike(before, catalogue.get(id)) || [...worded, ...ofMoved].some(describesItem);
}
