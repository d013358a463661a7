// Updates a trained model's catalogue. Nothing is trained, and unchanged files are reused.

import type { ColumnNotes } from "../../src/model/attributes.ts";
import { hasNoEvents } from "../../src/model/capabilities.ts";
import type { ModelCard } from "../../src/model/card.ts";
import type { Entry } from "../../src/model/entries.ts";
import { keptColumns } from "../data/attributes/column-notes.ts";
import { secretsOf, withPrivateApart } from "../data/attributes/private-columns.ts";
import { allItemIds } from "../data/item-files.ts";
import { counted, listed } from "../data/wording.ts";
import { withContentNeighbours } from "../fit/content-neighbours.ts";
import { type ModelFolder, readLocalFiles, readManifest } from "../pack/folder.ts";
import { withOutFolder } from "../pack/out-folder.ts";
import { packModel } from "../pack/pack.ts";
import { packChanges } from "../pack/pack-changes.ts";
import { entriesIn, readItemEntries } from "../pack/stored-entries.ts";
import { readTrained } from "../pack/unpack.ts";
import { readStoredCatalogue, type StoredCatalogue } from "../pack/unpack-catalogue.ts";
import { readSignals } from "../pack/unpack-signals.ts";
import { catalogueModel, goesByContent, restorePseudoCounts } from "./content-model.ts";
import { isReworded, readUpdate, type UpdateOptions } from "./refresh-update.ts";

export interface RefreshJob extends UpdateOptions {
  model: string;
  /** By default the model's own folder. */
  out?: string;
  /** Lets `onlyListed` hide most of the items. */
  force?: boolean;
  threads?: number;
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
  const { model: folder, out = folder, reporter } = job;
  // A model that is missing is told of before any folder is made for it.
  await readManifest(folder);
  return withOutFolder(out, reporter, () => refreshInto(out, job));
}

async function refreshInto(out: string, job: RefreshJob): Promise<RefreshResult> {
  const started = performance.now();
  const model = { folder: job.model, manifest: await readManifest(job.model) };
  const entries = await readItemEntries(model);
  const ids = entries.map(({ header }) => header.id);
  const stored = await readStoredCatalogue(model, entriesIn(entries));
  const { attributes, sections } = model.manifest.layout;
  const kept = keptColumns(attributes?.notes, stored.catalogue);
  const update = await readUpdate(job, ids, stored.catalogue, kept);
  const { columnNotes, secrets } = update;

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
  const before = secretsOf(kept.notes);
  const moved = [...before, ...secrets].filter((name) => before.includes(name) !== secrets.includes(name));
  const reworded = (moved.length > 0 ? entries : changes).filter(({ header }) =>
    isReworded(header.id, stored.catalogue, update, moved),
  );
  const catalogue = withPrivateApart(update.catalogue, secrets);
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
    if (goesByContent(model.manifest.card)) restorePseudoCounts(signals.counted);
    const task = reporter.task("Comparing the items' words");
    signals.counted.neighbours = await withContentNeighbours(signals.counted, items, {
      threads,
      keepsKnown: keepsNeighbours,
    });
    task.finish();
  }
  return packModel({ ...contents, signals }, out, { threads, reporter, earlier: model });
}
