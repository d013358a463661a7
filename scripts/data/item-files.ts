import type { Reporter } from "../shared/progress.ts";
import { noteMatch } from "./items/match.ts";
import { readCatalogue } from "./read-catalogue.ts";
import { readFeatures } from "./read-features.ts";
import type { ReadOptions } from "./reading.ts";
import type { Source } from "./source.ts";
import type { Catalogue, Features } from "./tables.ts";

export interface ItemFileOptions extends Pick<ReadOptions, "encoding" | "decimal"> {
  items?: string;
  features?: string;
}

export interface ItemFiles {
  catalogue?: Catalogue;
  features?: Features;
}

/** Reads the catalogue and the features that the options name or, failing that, that lay with the ratings. */
export async function readItemFiles(
  source: Source | undefined,
  options: ItemFileOptions,
  itemIds: string[],
  reporter: Reporter,
): Promise<ItemFiles> {
  const { encoding, decimal } = options;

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

  const catalogue = await optional(options.items, source?.items, (location) =>
    readCatalogue(location, { itemIds, links: source?.links, encoding }, reporter),
  );
  const features = await optional(options.features, source?.features, (location) =>
    readFeatures(location, reporter, { encoding, decimal }),
  );
  if (features) {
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
  return { catalogue, features };
}
