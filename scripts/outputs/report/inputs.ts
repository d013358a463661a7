// All that the report knows of a model. It comes from the model's folder alone, so the ratings file may be gone.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { itemName, rowNoun } from "../../../src/explorer/wording.ts";
import type { ModelCard } from "../../../src/model/card.ts";
import { MANIFEST_FILE } from "../../../src/model/manifest.ts";
import { hasRatings } from "../../../src/model/objective.ts";
import type { Recommender } from "../../../src/query/recommender.ts";
import { DIAGNOSTICS_FILE, DIAGNOSTICS_FORMAT, type Diagnostics } from "../../evaluate/diagnostics.ts";
import { type RatingStats, ratingStatsOf } from "../../fit/rating-stats.ts";
import type { ModelContents } from "../../pack/contents.ts";
import { readLocalFile } from "../../pack/folder.ts";
import { openModel } from "../../pack/open.ts";
import { readContents } from "../../pack/unpack.ts";
import { clipped } from "./wording.ts";

export interface ReportInputs {
  card: ModelCard;
  contents: ModelContents;
  /** All zero for an import with no ratings. */
  stats: RatingStats;
  recommender: Recommender;
  diagnostics?: Diagnostics;
  /** What the counts for a user or an item are counts of: ratings, interactions or, where only some are rated, rows. */
  noun: string;
  nameOfItem(id: string): string;
  /** The only way that a user gets into the report. */
  nameOfUser(id: string): string;
}

export function holdsModel(folder: string): boolean {
  return existsSync(join(folder, MANIFEST_FILE));
}

export async function readReportInputs(folder: string, anonymous: boolean): Promise<ReportInputs> {
  const contents = await readContents(folder);
  const stats = ratingStatsOf({ ...contents, users: contents.userIds.length }, contents.itemIds.length);
  const { counts, rated } = stats.items;
  const mixed = hasRatings(contents.feedback) && counts.some((count, item) => count > rated[item]);
  return {
    card: contents.card,
    contents,
    stats,
    noun: mixed ? "row" : rowNoun(contents.feedback),
    recommender: await openModel(folder),
    diagnostics: await readDiagnostics(folder),
    nameOfItem: (id) => clipped(itemName({ id, title: contents.catalogue?.get(id)?.title })),
    nameOfUser: anonymous ? letterNames() : (id) => clipped(`User ${id}`),
  };
}

async function readDiagnostics(folder: string): Promise<Diagnostics | undefined> {
  const diagnostics = (await readLocalFile(folder, DIAGNOSTICS_FILE)) as Diagnostics | undefined;
  if (diagnostics === undefined || diagnostics?.format === DIAGNOSTICS_FORMAT) return diagnostics;
  throw new Error(
    `${join(folder, DIAGNOSTICS_FILE)} has format ${diagnostics?.format}, which this version does not know. ` +
      "Upgrade edge-als.",
  );
}

/** "User A", "User B" and so on, in the order of their first mention, which says nothing of their ids. */
function letterNames(): (id: string) => string {
  const places = new Map<string, number>();
  const letters = (place: number): string =>
    (place >= 26 ? letters(Math.floor(place / 26) - 1) : "") + String.fromCharCode(65 + (place % 26));
  return (id) => {
    const place = places.get(id) ?? places.size;
    places.set(id, place);
    return `User ${letters(place)}`;
  };
}

/** Indices, the largest value first. Equal values keep their order. */
export function largestFirst(values: Uint32Array): Uint32Array {
  return Uint32Array.from(values.keys()).sort((a, b) => values[b] - values[a] || a - b);
}
