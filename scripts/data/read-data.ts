// Reads events together with what describes their items, since a catalogue may say that several ids are one product.
import type { Reporter } from "../shared/progress.ts";
import { countUnrated, pairsOf } from "./events/pairs.ts";
import { mergeVariants } from "./events/variants.ts";
import { type ItemFileOptions, type ItemFiles, readItemFiles } from "./item-files.ts";
import { readRatings } from "./read-ratings.ts";
import { type EventRow, ratingsFromRows } from "./read-rows.ts";
import type { ReadOptions, ReadResult } from "./reading.ts";
import type { Source } from "./source.ts";
import type { Catalogue } from "./tables.ts";
import { counted } from "./wording.ts";

export type EventRows = Iterable<EventRow> | AsyncIterable<EventRow>;

export async function readData(
  input: Source | EventRows,
  options: ReadOptions & ItemFileOptions,
  reporter: Reporter,
): Promise<ReadResult & ItemFiles> {
  const areRows = Symbol.iterator in input || Symbol.asyncIterator in input;
  const read = await (areRows ? ratingsFromRows(input, options, reporter) : readRatings(input, options, reporter));
  const files = await readItemFiles(areRows ? undefined : input, options, read.ratings.itemIds, reporter);
  return { ...asProducts(read, files.catalogue, options, reporter), ...files };
}

export function asProducts(
  read: ReadResult,
  catalogue: Catalogue | undefined,
  { times }: ReadOptions,
  reporter: Reporter,
): ReadResult {
  const variants = catalogue && mergeVariants(read.events, catalogue);
  if (!variants) return read;
  const { events, merged } = variants;
  reporter.notice(
    `Counted ${counted(merged, "variant")} as the products that the catalogue gives them. Either id finds a product.`,
  );
  const { ratings } = pairsOf(events, { ...read.reading, times });
  const unrated = countUnrated(ratings);
  return {
    ...read,
    events,
    ratings,
    reading: { ...read.reading, unrated, duplicates: events.items.length - ratings.items.length },
  };
}
