import type { ColumnNotes } from "../../src/model/attributes.ts";
import type { Reporter } from "../shared/progress.ts";
import { columnChoices, type FoundNotes, settleNotes } from "./attributes/column-notes.ts";
import { secretsOf, withPrivateApart } from "./attributes/private-columns.ts";
import { speller } from "./ids.ts";
import { noteMatch } from "./items/match.ts";
import { readSoldProducts } from "./items/sold-products.ts";
import { readCatalogue } from "./read-catalogue.ts";
import { readFeatures } from "./read-features.ts";
import type { ReadOptions } from "./reading.ts";
import type { Source } from "./source.ts";
import type { Catalogue, Features } from "./tables.ts";
import { counted } from "./wording.ts";

export interface ItemFileOptions extends ReadOptions {
  items?: string;
  features?: string;
  /** Where no model will be written, only a catalogue's variants matter. */
  onlyVariants?: boolean;
}

export interface ItemFiles {
  catalogue?: Catalogue;
  features?: Features;
  columnNotes?: ColumnNotes;
}

/**
 * Reads the catalogue and the features that the options name or, failing that, that lay with the ratings.
 * With no catalogue, what the events say of their products becomes one.
 */
export async function readItemFiles(
  source: Source | undefined,
  options: ItemFileOptions,
  itemIds: string[],
  reporter: Reporter,
): Promise<ItemFiles> {
  const { encoding, decimal, onlyVariants, keptColumns: kept } = options;

  /** A file that nobody asked for must not stop the work. */
  async function optional<Result>(
    named: string | undefined,
    found: Source["items"],
    read: (location: string | NonNullable<Source["items"]>) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (named !== undefined) return read(named);
    return (
      found &&
      read(found).catch((error: Error) => void reporter.warn(`Going on without ${found[0].name}. ${error.message}`))
    );
  }

  let found: FoundNotes = {};
  const onNotes = (notes: FoundNotes): void => {
    found = notes;
  };
  const given = await optional(options.items, source?.items, (location) =>
    readCatalogue(
      location,
      { itemIds, links: source?.links, encoding, onlyVariants, ...columnChoices(options, kept), onNotes },
      reporter,
    ),
  );
  if (onlyVariants) return { catalogue: given };
  const catalogue = given?.size ? given : source && (await readSoldProducts(source.ratings, itemIds, options));
  if (catalogue && catalogue !== given) {
    reporter.notice(
      `Took what ${source?.name} says of ${counted(catalogue.size, "item")} for the catalogue. --items names a catalogue.`,
    );
  }
  const columnNotes = settleNotes({ catalogue, found, kept, isNew: true }, options, reporter);
  const features = await optional(options.features, source?.features, (location) =>
    readFeatures(location, reporter, { encoding, decimal }),
  );
  if (features) {
    features.itemIds = features.itemIds.map(speller("items", itemIds));
    const described = new Set(features.itemIds);
    // A genome covers only the best-known items, so the test is whether its items were rated, not the reverse.
    const enough = (0.5 * Math.min(described.size, itemIds.length)) / itemIds.length;
    const name = options.features ?? source?.features?.[0].name ?? "";
    noteMatch(
      {
        name: name.replace(/^(https?:\/\/)(?:[^/]*@)?([^?]*).*/, "$1$2"),
        what: "features",
        ids: described,
        has: (id) => described.has(id),
        enough,
      },
      itemIds,
      reporter,
    );
  }
  return { catalogue: catalogue && withPrivateApart(catalogue, secretsOf(columnNotes)), features, columnNotes };
}

/** The trained items, then those that only the catalogue or the features know. */
export function allItemIds({ itemIds, catalogue, features }: ItemFiles & { itemIds: string[] }): string[] {
  if (!catalogue && !features) return itemIds;
  const ids = new Set(itemIds);
  for (const id of catalogue?.keys() ?? []) ids.add(id);
  for (const id of features?.itemIds ?? []) ids.add(id);
  return [...ids];
}
