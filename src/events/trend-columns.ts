// Lays live trends over the columns of a model's items, so that the signals read both as one.
import { canonicalId, storedId } from "../model/aliases.ts";
import { bucketOfId, bucketOfKey, checkOfId } from "../model/buckets.ts";
import { COLUMN_ROWS, type ColumnPage, PRIORS, trendOf } from "../model/item-columns.ts";
import type { Model } from "../model/model.ts";
import type { LiveTrends, Speeds } from "./store/trend-counts.ts";

/** The reads that finding the products of variants may cost. */
const ALIAS_READS = 16;

interface LiveCount {
  bucket: number;
  counts: Speeds;
}

interface LivePage {
  page: ColumnPage;
  /** The positions of the items that have live counts, the hottest first. */
  hot: number[];
}

interface Overlay {
  /** By the check of each item's stored id. */
  items: Map<number, LiveCount>;
  /** What turns a stored trend, and a live count, into a multiple of the average item's. */
  ofStored: Speeds;
  ofLive: Speeds;
  pages: LivePage[];
}

/** Each `LiveTrends` belongs to one model. */
const overlays = new WeakMap<LiveTrends, Overlay>();

export async function withLiveTrends(
  model: Model,
  columns: ColumnPage[],
  trends: LiveTrends | undefined,
): Promise<{ columns: ColumnPage[]; hot: number[] }> {
  if (!trends?.items.length) return { columns, hot: [] };
  const overlay = overlays.get(trends) ?? (await overlayOf(model, trends));
  overlays.set(trends, overlay);
  const pages = columns.map((page, number) => {
    overlay.pages[number] ??= livePage(page, number, overlay);
    return overlay.pages[number];
  });
  return { columns: pages.map(({ page }) => page), hot: pages.flatMap(({ hot }) => hot) };
}

async function overlayOf(model: Model, { items: counted, faded }: LiveTrends): Promise<Overlay> {
  const { card, layout } = model;
  const buckets = new Set<number>();
  const ids = await Promise.all(
    counted.map(([id]) => {
      const bucket = bucketOfId(canonicalId("items", id), layout.aliases?.items?.count ?? 0);
      if (buckets.size < ALIAS_READS) buckets.add(bucket);
      return layout.aliases?.items && buckets.has(bucket) ? storedId(model, "items", id) : id;
    }),
  );
  const items = new Map<number, LiveCount>();
  for (const [place, id] of ids.entries()) {
    const [slow, fast] = items.get(checkOfId(id))?.counts ?? [0, 0];
    const counts: Speeds = [slow + counted[place][1], fast + counted[place][2]];
    items.set(checkOfId(id), { bucket: bucketOfId(id, layout.items.count), counts });
  }
  const { totals = [0, 0] } = layout.signals?.trends ?? {};
  const stored = [totals[0] * faded[0], totals[1] * faded[1]];
  const all = stored.map((sum, speed) => counted.reduce((sum, own) => sum + (own[1 + speed] as number), sum) || 1);
  const active = card.counts.items || card.counts.unratedItems;
  return {
    items,
    ofStored: [stored[0] / all[0], stored[1] / all[1]],
    ofLive: [active / all[0], active / all[1]],
    pages: [],
  };
}

function livePage(stored: ColumnPage, number: number, { items, ofStored, ofLive }: Overlay): LivePage {
  // Copies, since a view would hold the whole stored page after the cache has let it go.
  const [keys, checks, counts] = [stored.keys.slice(), stored.checks.slice(), stored.counts.slice()];
  const priors = stored.priors.slice();
  const isHot = new Uint8Array(keys.length);
  for (let row = 0; row < keys.length; row++) {
    const live = items.get(checks[row]);
    isHot[row] = Number(live?.bucket === bucketOfKey(keys[row]));
    for (let speed = 0; speed < 2; speed++) {
      priors[PRIORS * row + speed] *= ofStored[speed];
      if (live && isHot[row]) priors[PRIORS * row + speed] += live.counts[speed] * ofLive[speed];
    }
  }
  const byTrend = rowsByTrend(priors);
  const hot = Array.from(
    byTrend.filter((row) => isHot[row] === 1),
    (row) => number * COLUMN_ROWS + row,
  );
  return { page: { keys, checks, counts, priors, byTrend, hidden: stored.hidden?.slice() }, hot };
}

/** The bits of positive floats are in the floats' order, so each row becomes one number, and a native sort will do. */
function rowsByTrend(priors: Float32Array): Uint32Array {
  const trends = new Float32Array(priors.length / PRIORS);
  for (let row = 0; row < trends.length; row++) trends[row] = trendOf({ priors }, row);
  const bits = new Uint32Array(trends.buffer);
  const packed = new Float64Array(trends.length);
  let count = 0;
  for (let row = 0; row < bits.length; row++) {
    if (trends[row] > 0) packed[count++] = (2 ** 31 - bits[row]) * COLUMN_ROWS + row;
  }
  packed.subarray(0, count).sort();
  return new Uint32Array(count).map((_, place) => packed[place] % COLUMN_ROWS);
}
