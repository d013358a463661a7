// Finds the clicks that have their view, and the views past what one person's may add to an item.
import { isClick } from "../../../src/events/event-types.ts";
import { countViews, mostForViews } from "../../../src/events/views.ts";
import type { Feedback } from "../../../src/model/objective.ts";
import { type Events, forEachPair, typeAt, typeOfTag } from "./events.ts";

/** The share of each row that counts, unless all of those that are kept count in full. */
export function viewShares(events: Events, isKept: Uint8Array, feedback: Feedback): Float32Array | undefined {
  const { types, tags, items, times, quantities, ratings } = events;
  if (!tags) return undefined;
  const isUsed = new Uint8Array(types.length);
  for (let row = 0; row < tags.length; row++) isUsed[typeOfTag(tags[row])] |= isKept[row];
  const used = types.filter((_, type) => isUsed[type]);
  const weightOf = (wanted: string): number =>
    Math.max(0, ...used.map(({ kind, weight }) => (kind === wanted ? weight : 0)));
  const isLimited = feedback === "counts" && weightOf("purchase") > 0;
  if (weightOf("view") === 0 || !(isLimited || used.some(isClick))) return undefined;
  const most = isLimited ? mostForViews(weightOf("view"), weightOf("purchase")) : Number.POSITIVE_INFINITY;

  const clicks = types.map(isClick);
  const isView = (row: number): boolean =>
    isKept[row] === 1 && typeAt(events, row).kind === "view" && Number.isNaN(ratings?.[row] ?? Number.NaN);
  const viewers = new Int32Array(events.itemIds.length).fill(-1);
  function isRepeated(row: number, user: number): boolean {
    if (!isView(row)) return false;
    const earlier = viewers[items[row]];
    viewers[items[row]] = user;
    return earlier === user || (quantities?.[row] as number) > 1;
  }
  let shares: Float32Array | undefined;
  forEachPair(events, isRepeated, (all) => {
    const rows = all.filter(isView);
    const views = rows.map((row) => ({
      seconds: events.isDated ? (times?.[row] as number) : Number.NaN,
      isClick: clicks[typeOfTag(tags[row])],
      value: typeAt(events, row).weight * (quantities?.[row] || 1),
    }));
    for (const [place, value] of countViews(views, most).entries()) {
      if (value === views[place].value) continue;
      shares ??= new Float32Array(items.length).fill(1);
      shares[rows[place]] = value / views[place].value;
    }
  });
  return shares;
}
