// What `retrain` keeps from the live model unless a flag overrides it: the catalogue, how the file is read, and the
// settings.
import { chosenWeights } from "../../../src/events/event-types.ts";
import type { FactorName } from "../../../src/model/card.ts";
import type { Manifest } from "../../../src/model/manifest.ts";
import { keptColumns, settleNotes } from "../../data/attributes/column-notes.ts";
import { secretsOf, withPrivateApart } from "../../data/attributes/private-columns.ts";
import { type ItemFileOptions, type ItemFiles, readItemFiles } from "../../data/item-files.ts";
import type { ReadOptions } from "../../data/reading.ts";
import type { Source } from "../../data/source.ts";
import type { Engine, EngineTrainOptions, Trained } from "../../engines/engine.ts";
import { trainApart } from "../../engines/train-apart.ts";
import {
  checkUsed,
  type Method,
  SETTING_RULES,
  type Settings,
  settingsFor,
  vectorsOf,
} from "../../fit/als/settings.ts";
import type { ModelContents } from "../../pack/contents.ts";
import type { Reporter } from "../../shared/progress.ts";

export type LiveContents = ModelContents & { manifest: Manifest };
export type KeptItems = ItemFiles & Pick<ModelContents, "hidden">;

/** A catalogue found beside the ratings is used only if the live model has none. Columns stay public or private. */
export async function keptItems(
  live: LiveContents,
  { source, itemIds }: { source?: Source; itemIds?: string[] },
  options: ItemFileOptions,
  reporter: Reporter,
): Promise<KeptItems> {
  const { catalogue: kept, features, hidden } = live;
  const columns = keptColumns(live.manifest.layout.attributes?.notes, kept);
  const isKept = kept !== undefined && options.items === undefined;
  const given = await readItemFiles(
    kept ? undefined : source,
    isKept ? { ...options, privateColumns: undefined, publicColumns: undefined } : { ...options, keptColumns: columns },
    itemIds ?? live.itemIds,
    reporter,
  );
  const files = { ...given, features: given.features ?? features };
  if (!isKept) return { ...files, hidden: new Set([...(hidden ?? [])].filter((id) => !given.catalogue?.has(id))) };
  const columnNotes = settleNotes({ catalogue: kept, kept: columns }, options, reporter);
  return { ...files, catalogue: withPrivateApart(kept, secretsOf(columnNotes)), columnNotes, hidden };
}

/** A file that the live model was trained on is read as it was then. */
export function keptReading({ card, layout }: Manifest, given: ReadOptions): ReadOptions {
  const hadFile = layout.retrained ? layout.retrained.file !== undefined : Boolean(card.counts.ratings);
  if (!hadFile) return given;
  const wasOrdered =
    layout.retrained?.file?.ordered ?? (card.signals?.includes("next") && !card.signals.includes("trending"));
  return {
    ...given,
    feedback: given.feedback ?? card.feedback,
    ordered: given.ordered ?? wasOrdered,
    keptWeights: layout.signals && chosenWeights(layout.signals.types),
  };
}

/** Trains with the live model's settings, overridden by the `given` ones. */
export async function trainAsBefore(
  engine: Engine,
  { card, layout }: Manifest,
  given: Settings,
  options: EngineTrainOptions,
): Promise<Trained> {
  if (layout.growing) return engine.train({ ...layout.growing, ...given }, options);
  const methodOf = (name: FactorName): Method =>
    name === "taste" ? "ials" : card.vectors.rating?.objective?.method === "als-wr" ? "als-wr" : "variational";
  function settingsOf(method: Method): Settings {
    const name = vectorsOf(method);
    const stored = Object.entries((method === methodOf(name) && card.vectors[name]?.settings) || {});
    // Spark's implicit mode means something else by its lambda.
    const carries = (key: string): boolean => card.source === "edge-als" || name === "rating" || key === "rank";
    const kept = stored.filter(([key, value]) => carries(key) && SETTING_RULES[key as keyof Settings]?.accepts(value));
    return settingsFor(method, { ...Object.fromEntries(kept), ...given });
  }
  const [only, other] = (["taste", "rating"] as const).filter((name) => card.vectors[name]);
  // Format 1 had no blend, so `taste` alone was its default wherever there were no ratings.
  const wasOneMethod = !other && !card.signals && (card.format > 1 || card.scale !== undefined);
  const method = given.method ?? (wasOneMethod ? methodOf(only) : undefined);
  checkUsed(method ? [method] : ["ials", methodOf("rating")], given);
  if (method) return engine.train(settingsOf(method), options);
  const each = { taste: settingsOf("ials"), rating: settingsOf(methodOf("rating")) };
  return (await trainApart(engine, each, { ...options, blends: true })).trained;
}
