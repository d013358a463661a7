import { countByGroup } from "../model/locator.ts";
import type { Located } from "../model/manifest.ts";
import type { Pages } from "../model/pages.ts";
import type { Segment } from "../model/segment.ts";
import type { Selection } from "./candidate.ts";

/** Some of a table's own segments, each with how many of its rows are selected. `locator` is the table's. */
export async function withMatches(
  pages: Pages,
  locator: number,
  segments: Segment[],
  selection: Selection,
): Promise<Segment[]> {
  const places = segments.map(({ located }) => located as Located);
  const [groups, end] = [(places.at(-1)?.lastGroup ?? -1) + 1, Math.max(0, ...places.map((place) => place.end))];
  const count = async (): Promise<Uint32Array> => countByGroup(await pages.read(locator), selection.items, groups, end);
  const counts = selection.key
    ? (await pages.derive(`${selection.key} in ${groups} of ${locator}`, async () => [await count()])).words(0)
    : await count();
  return segments.map((segment, at) => ({
    ...segment,
    matches: counts.subarray(places[at].firstGroup, places[at].lastGroup + 1),
  }));
}
