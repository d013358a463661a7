// A new version of a model in which only some details differ. It lays the changes over the items' records, and
// writes the attributes' columns again.

import type { ModelCard } from "../../src/model/card.ts";
import { changePageOf, type DetailChanges, encodeChanges } from "../../src/model/detail-changes.ts";
import type { Layout } from "../../src/model/manifest.ts";
import type { Reporter } from "../shared/progress.ts";
import { type AttributeSource, attributesForCard, writeAttributes } from "./attribute-pages.ts";
import { SIZES } from "./context.ts";
import { type ModelFolder, readLocalFiles } from "./folder.ts";
import { replaceModel } from "./out-folder.ts";
import { writeManifest } from "./pack.ts";
import { PackWriter } from "./pack-writer.ts";
import { readDetailChanges } from "./unpack-catalogue.ts";

/** What a change takes beside its value. */
const CHANGE_BYTES = 16;

/** The model must have `sections`. `added` is by the items' keys. */
export async function packChanges(
  model: ModelFolder,
  added: Map<number, DetailChanges>,
  source: AttributeSource,
  { out, reporter }: { out: string; reporter: Reporter },
): Promise<ModelCard> {
  const {
    layout,
    files,
    card: { version, format, ...card },
  } = model.manifest;
  const { training, catalogue } = layout.sections as NonNullable<Layout["sections"]>;
  const changes = await readDetailChanges(model);
  for (const [key, own] of added) changes.set(key, [...new Map([...(changes.get(key) ?? []), ...own])]);
  const bytes = [...changes.values()].flat().reduce((sum, [, value]) => sum + value.length + CHANGE_BYTES, 0);
  const count = Math.min(Math.ceil(bytes / SIZES.bucketBytes), layout.items.count);
  const pages = Array.from({ length: count }, (): [number, DetailChanges][] => []);
  for (const change of [...changes].sort(([a], [b]) => a - b))
    pages[changePageOf(change[0], layout.items, count)].push(change);

  return replaceModel(out, async (folder) => {
    const writer = new PackWriter(folder);
    await writer.keep(model.folder, files.slice(0, training + catalogue), layout.runs);
    const attributes = await writeAttributes(writer, source, reporter);
    const detailChanges = count > 0 ? { first: writer.nextPage, count } : undefined;
    await writer.inOneRun(SIZES.runBytes, async () => {
      for (const page of pages) await writer.add(encodeChanges(page));
    });
    const contents = {
      card: { ...card, attributes: attributesForCard(attributes) },
      layout: { ...layout, attributes, detailChanges, runs: writer.runs },
      files: await writer.written(),
    };
    return writeManifest(folder, contents, await readLocalFiles(model));
  });
}
