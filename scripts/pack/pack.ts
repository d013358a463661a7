import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Kernel } from "../../src/kernel/kernel.ts";
import type { ModelCard } from "../../src/model/card.ts";
import { encodeManifest, MANIFEST_FILE, type ManifestContents, parseManifest } from "../../src/model/manifest.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import type { Reporter, Task } from "../shared/progress.ts";
import { writeAttributes } from "./attribute-pages.ts";
import type { ModelContents } from "./contents.ts";
import { type PackSizes, SIZES } from "./context.ts";
import { describeModel, warnOfLowRecall } from "./describe-model.ts";
import { folderPages, type ModelFolder } from "./folder.ts";
import { packInputsOf } from "./inputs.ts";
import { replaceModel } from "./out-folder.ts";
import { PackWriter } from "./pack-writer.ts";
import { trainingSectionOf, writeCatalogueSection, writeTrainingSection } from "./sections.ts";

const CALIBRATION_CACHE_BYTES = 2 ** 28;
/** Each section's share of the time. Measuring recall takes the rest. */
const SECTION_SHARE = 3 / 8;

export interface PackOptions {
  /** With more than one, files are written beside the other work. */
  threads?: number;
  reporter: Reporter;
  sizes?: PackSizes;
  /** A model of the same training. Its first section is kept, unless the items have outgrown their buckets. */
  earlier?: ModelFolder;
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
  const { threads, sizes = SIZES, earlier } = options;
  const kernel = new Kernel(kernelModule());
  const { sections, items } = earlier?.manifest.layout ?? {};
  const inputs = packInputsOf(contents, sizes, sections && items?.count);
  const kept = sections && items?.count === inputs.items.members.length ? earlier : undefined;
  const writer = new PackWriter(folder, kernel, threads !== 1);
  const packing = { kernel, writer, sizes };
  try {
    if (kept) await writer.keep(kept.folder, kept.manifest.files.slice(0, sections?.training));
    const first = kept
      ? trainingSectionOf(kept.manifest.layout)
      : await writeTrainingSection(packing, inputs, (share) => task.update(share * SECTION_SHARE));
    const training = await writer.endFile();
    const pages = await writeCatalogueSection(packing, inputs, first, (share) =>
      task.update((1 + share) * SECTION_SHARE),
    );
    const catalogue = (await writer.endFile()) - training;
    const ids = Array.from(inputs.items.byPopularity, (item) => inputs.items.ids[item]);
    const attributes = await writeAttributes(writer, { ...contents, ids }, options.reporter);
    const files = await writer.finish();
    const { retrained, growing } = contents;
    const layout = { ...pages, sections: { training, catalogue }, attributes, retrained, growing };
    const card = await describeModel(
      { layout, kernel, pages: folderPages(folder, files, kernel, CALIBRATION_CACHE_BYTES), exact: false },
      inputs,
      (share) => task.update(2 * SECTION_SHARE + share * (1 - 2 * SECTION_SHARE)),
      kept?.manifest,
    );
    return await writeManifest(folder, { card, layout, files }, contents.localFiles);
  } finally {
    await writer.abandon();
  }
}

/** Completes a folder whose pack files are written. */
export async function writeManifest(
  folder: string,
  contents: Omit<ManifestContents, "localFiles">,
  local: ModelContents["localFiles"] = {},
): Promise<ModelCard> {
  const localFiles = Object.entries(local).filter(([, value]) => value !== undefined);
  for (const [name, value] of localFiles) await writeFile(join(folder, name), JSON.stringify(value), { flush: true });
  const manifest = await encodeManifest({ ...contents, localFiles: localFiles.map(([name]) => name) });
  await writeFile(join(folder, MANIFEST_FILE), manifest, { flush: true });
  return (await parseManifest(manifest)).card;
}
