// Takes a new catalogue into a trained model. Nothing is trained, and no page is written that could be kept.
import type { ColumnNotes } from "../../src/model/attributes.ts";
import { hasNoEvents } from "../../src/model/capabilities.ts";
import type { ModelCard } from "../../src/model/card.ts";
import type { Entry } from "../../src/model/entries.ts";
import { type ColumnFlags, settleNotes } from "../data/attributes/column-notes.ts";
import { withPrivateApart } from "../data/attributes/private-columns.ts";
import { allItemIds } from "../data/item-files.ts";
import { type CatalogueUpdate, detailNames, isNamedAlike, updateCatalogue } from "../data/items/update-catalogue.ts";
import { readCatalogue } from "../data/read-catalogue.ts";
import type { Catalogue } from "../data/tables.ts";
import { counted, listed } from "../data/wording.ts";
import { withContentNeighbours } from "../fit/content-neighbours.ts";
import { describesItem } from "../fit/terms.ts";
import { type ModelFolder, readLocalFiles, readManifest } from "../pack/folder.ts";
import { checkOutFolder } from "../pack/out-folder.ts";
import { packModel } from "../pack/pack.ts";
import { packChanges } from "../pack/pack-changes.ts";
import { entriesIn, readItemEntries } from "../pack/stored-entries.ts";
import { readTrained } from "../pack/unpack.ts";
import { readStoredCatalogue, type StoredCatalogue } from "../pack/unpack-catalogue.ts";
import { readSignals } from "../pack/unpack-signals.ts";
import type { Reporter } from "../shared/progress.ts";
import { catalogueModel, goesByContent, restoreHeadStart } from "./content-model.ts";

export interface RefreshJob extends ColumnFlags {
  model: string;
  items: string;
  /** By default the model's own folder. */
  out?: string;
  /** The file is the whole catalogue: it hides the items that it lacks, and an empty cell removes a detail. */
  onlyListed?: boolean;
  /** Lets it hide most of the items. */
  force?: boolean;
  encoding?: string;
  threads?: number;
  reporter: Reporter;
}

export interface RefreshResult {
  version: string;
  /** The version that it was made from. */
  previous: string;
  /** `restored` were hidden before, and are listed again. */
  items: Record<"added" | "changed" | "hidden" | "restored", number>;
  seconds: number;
  card: ModelCard;
}

export async function refreshModel(job: RefreshJob): Promise<RefreshResult> {
  const { model: folder, out = folder } = job;
  const started = performance.now();
  const model = { folder, manifest: await readManifest(folder) };
  await checkOutFolder(out);
  const entries = await readItemEntries(model);
  const ids = entries.map(({ header }) => header.id);
  const stored = await readStoredCatalogue(model, entriesIn(entries));
  const { attributes, sections } = model.manifest.layout;
  const update = await readUpdate(job, ids, stored.catalogue, attributes?.notes);
  const { columnNotes } = update;

  const hidden = new Set((job.onlyListed ? ids : [...stored.hidden]).filter((id) => !update.listed.has(id)));
  const newlyHidden = [...hidden].filter((id) => !stored.hidden.has(id));
  const shown = ids.length - stored.hidden.size;
  if (newlyHidden.length > shown / 2 && !job.force) {
    throw new Error(
      `--only-listed would hide ${newlyHidden.length.toLocaleString("en-US")} of the model's ${counted(shown, "item")}, such as ` +
        `${listed(newlyHidden.slice(0, 3))}, so nothing was changed. Check that the file is whole, and has the model's ids. ` +
        "Leave the flag out to keep them, or add --force to hide them.",
    );
  }
  const restored = stored.hidden.size + newlyHidden.length - hidden.size;
  const items = { added: update.added.length, changed: update.changed.size, hidden: newlyHidden.length, restored };

  const changes = entries.filter(({ header }) => update.changed.has(header.id));
  const newlyPrivate = columnNotes.private?.filter((name) => !attributes?.notes.private?.includes(name)) ?? [];
  const reworded = (newlyPrivate.length > 0 ? entries : changes).filter(({ header }) =>
    isReworded(header.id, stored.catalogue, update, newlyPrivate),
  );
  const catalogue = withPrivateApart(update.catalogue, columnNotes.private);
  const keepsPages = sections && attributes && items.added + items.hidden + restored + reworded.length === 0;
  const { card: earlier } = model.manifest;
  // A blend that lists every item has items with no events among the neighbours of the others.
  const keepsNeighbours =
    !goesByContent(earlier) && reworded.every(({ header }) => header.index >= earlier.counts.items);
  const card = keepsPages
    ? await packChanges(
        model,
        new Map(changes.map(({ key, header }) => [key, update.changed.get(header.id) ?? []])),
        { ids: idsByPosition(entries), catalogue, columnNotes },
        { out, reporter: job.reporter },
      )
    : await repack(model, entries, { catalogue, hidden, columnNotes }, { ...job, out, keepsNeighbours });
  const seconds = (performance.now() - started) / 1000;
  return { version: card.version, previous: model.manifest.card.version, items, seconds, card };
}

function idsByPosition(entries: Entry[]): string[] {
  const ids = new Array<string>(entries.length);
  for (const { header } of entries) ids[header.position as number] = header.id;
  return ids;
}

interface ReadUpdate extends CatalogueUpdate {
  columnNotes: ColumnNotes;
}

async function readUpdate(
  job: RefreshJob,
  ids: string[],
  stored: Catalogue,
  notes: ColumnNotes = {},
): Promise<ReadUpdate> {
  const { items, encoding, onlyListed, reporter } = job;
  const columns: string[] = [];
  const updates = {
    catalogue: stored,
    details: detailNames(stored),
    onColumns: (names: string[]) => columns.push(...names),
  };
  const privateColumns = [...(notes.private ?? []), ...(job.privateColumns ?? [])];
  const found: ColumnNotes = {};
  const onNotes = (own: ColumnNotes): unknown => Object.assign(found, own);
  const rows = await readCatalogue(items, { itemIds: ids, encoding, updates, privateColumns, onNotes }, reporter);
  if (rows.size === 0) throw new Error("The file says nothing of the model's items, so nothing was changed.");
  const merged = updateCatalogue(new Set(ids), stored, { rows, clears: onlyListed ? columns : undefined });
  const details = [...detailNames(merged.catalogue)];
  const earlier = { details: updates.details, notes };
  const update = { ...merged, columnNotes: settleNotes({ details, found, earlier }, job, reporter) };
  const novel = details.filter((name) => !updates.details.has(name) && !update.columnNotes.private?.includes(name));
  if (updates.details.size > 0 && novel.some((name) => /^column \d+$/.test(name))) {
    throw new Error(
      `Nothing was changed: the file does not name its columns. Give it a header, with names such as ${listed([...updates.details].slice(0, 3))}.`,
    );
  }
  if (novel.length > 0) reporter.notice(`The model gains details, which anyone can see: ${listed(novel)}.`);
  const nameless = update.added.filter((id) => update.catalogue.get(id)?.title === undefined);
  if (nameless.length === 0 || [...stored.values()].every(({ title }) => title === undefined)) return update;
  const hint = `such as ${listed(nameless.slice(0, 3))}. The model's ids are like ${listed(ids.slice(0, 3))}.`;
  if (nameless.length === update.listed.size) {
    throw new Error(`Nothing was changed: the file has no titles, and only ids that the model lacks, ${hint}`);
  }
  reporter.warn(`Added ${counted(nameless.length, "item")} with no title, ${hint}`);
  return update;
}

/** Whether more of an item has changed than its offer. */
function isReworded(id: string, stored: Catalogue, update: ReadUpdate, newlyPrivate: string[]): boolean {
  const { catalogue, changed, columnNotes } = update;
  const [before, changes = []] = [stored.get(id), changed.get(id)];
  const replaced = before?.details.filter(([name]) => changes.some(([other]) => other === name)) ?? [];
  const withdrawn = before?.details.filter(([name]) => newlyPrivate.includes(name)) ?? [];
  const shown = [...replaced, ...changes].filter(([name]) => !columnNotes.private?.includes(name));
  return !isNamedAlike(before, catalogue.get(id)) || [...shown, ...withdrawn].some(describesItem);
}

async function repack(
  model: ModelFolder,
  entries: Entry[],
  described: StoredCatalogue & { columnNotes: ColumnNotes },
  { out, keepsNeighbours, threads, reporter }: RefreshJob & { out: string; keepsNeighbours: boolean },
): Promise<ModelCard> {
  const { timelines, ...trained } = await readTrained(model, entries);
  if (hasNoEvents(model.manifest.card)) {
    const { features, growing } = trained;
    return packModel(await catalogueModel({ ...described, features, growing }, threads), out, { threads, reporter });
  }
  const contents = { ...trained, ...described, localFiles: await readLocalFiles(model) };
  const items = { ...contents, itemIds: allItemIds(contents) };
  const signals = timelines && (await readSignals(model, entries, timelines, items.itemIds.length));
  if (signals) {
    if (goesByContent(model.manifest.card)) restoreHeadStart(signals.counted);
    const task = reporter.task("Comparing the items' words");
    signals.counted.neighbours = await withContentNeighbours(signals.counted, items, {
      threads,
      keepsKnown: keepsNeighbours,
    });
    task.finish();
  }
  return packModel({ ...contents, signals }, out, { threads, reporter, earlier: model });
}
