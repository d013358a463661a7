// Runs sample queries on the written pages, to set each search's width and to measure its recall.
import { addToDense } from "../../src/kernel/scan.ts";
import type { SearchCard, VectorName } from "../../src/model/card.ts";
import type { Metric, Side, Table } from "../../src/model/manifest.ts";
import type { Store } from "../../src/model/model.ts";
import { readSegments } from "../../src/model/segment.ts";
import { Hidden } from "../../src/query/hidden.ts";
import { type Hit, type Search, search } from "../../src/query/search.ts";
import { seededRandom } from "../random.ts";
import { allowanceFor, SEARCH_PAGES } from "./budget.ts";
import type { Population } from "./population.ts";

const SAMPLE = 200;
const LIST_LENGTH = 10;
/** Well above the 0.95 that is wanted, since a sample is small. */
const ENOUGH_RECALL = 0.995;
const SPREADS = [0.3, 0.1, 0.6];
/** Shares of the widest search that are tried, narrowest first. */
const NARROWER = [0.55, 0.75];
const TIE = 1e-6;

/** One kind of list: a table of one side, searched with the vectors of the same side by cosine, or of the other by dot. */
export interface ListKind {
  by: VectorName;
  side: Side;
  metric: Metric;
}

type Plan = Table["plans"][Metric];

/** Sets the table's plan for this kind of list. */
export async function calibrate(store: Store, population: Population, kind: ListKind): Promise<SearchCard> {
  const table = store.layout.tables[`${kind.by}-${kind.side}` as "taste-items"] as Table;
  const segments = await readSegments(store.pages, table, []);
  const [{ spans, cells }] = segments;
  const pages = spans.length;
  if (!cells && table.encoding !== "int8") return { exact: true, recall: 1, width: pages, pages };

  const queries = sampleQueries(store, population, kind).map((query) => ({ ...query, table, segments }));
  const bars: number[][] = [];
  for (const query of queries) bars.push((await search({ ...store, exact: true }, query)).map(({ score }) => score));
  const measure = async (plan: Plan): Promise<Plan & { recall: number }> => {
    table.plans = { ...table.plans, [kind.metric]: plan };
    let found = 0;
    for (const [index, query] of queries.entries()) found += shareFound(await search(store, query), bars[index]);
    return { ...plan, recall: queries.length > 0 ? found / queries.length : 1 };
  };

  const widest = SEARCH_PAGES * allowanceFor(population[kind.side].trained);
  const { recall, ...plan } = cells ? await choosePlan(measure, widest) : await measure(table.plans[kind.metric]);
  table.plans = { ...table.plans, [kind.metric]: plan };
  return { exact: false, recall: Number(recall.toFixed(4)), width: Math.min(plan.width, pages), pages };
}

async function choosePlan<Measured extends Plan & { recall: number }>(
  measure: (plan: Plan) => Promise<Measured>,
  widest: number,
): Promise<Measured> {
  let best = await measure({ width: widest, spread: SPREADS[0] });
  for (const spread of best.recall < 1 ? SPREADS.slice(1) : []) {
    const next = await measure({ width: widest, spread });
    if (next.recall > best.recall) best = next;
  }
  for (const share of best.recall >= ENOUGH_RECALL ? NARROWER : []) {
    const narrow = await measure({ width: Math.ceil(share * widest), spread: best.spread });
    if (narrow.recall >= ENOUGH_RECALL) return narrow;
  }
  return best;
}

/** A row that ties with the last true result counts as found. */
function shareFound(hits: Hit[], trueScores: number[]): number {
  const bar = trueScores.at(-1);
  if (bar === undefined) return 1;
  return hits.filter(({ score }) => score >= bar - TIE * Math.abs(bar)).length / trueScores.length;
}

/** Most are drawn from all rows alike. A quarter lean toward the most rated, which are asked about most. */
function sampleQueries(store: Store, population: Population, kind: ListKind): Omit<Search, "table" | "segments">[] {
  const { by, side, metric } = kind;
  const from = metric === "cosine" ? side : side === "items" ? "users" : "items";
  const { byPopularity, trained } = population[from];
  const pool = byPopularity.filter((index) => (by === "content" ? population.content?.has(index) : index < trained));
  const random = seededRandom(1);
  const draws = Array.from(
    { length: SAMPLE },
    (_, draw) => pool[Math.floor(random() ** (draw % 4 ? 1 : 4) * pool.length)],
  );
  const minCount = by === "content" ? 0 : population[side].minRatings;
  return draws.map((index) => ({
    ...kind,
    vector: vectorOf(population, by, from, index),
    hidden: new Hidden(store.layout[side], [], seenKeys(population, kind, index)),
    minCount,
    reach: "usual",
    offset: 0,
    limit: LIST_LENGTH,
  }));
}

function vectorOf({ contents, content }: Population, by: VectorName, side: Side, index: number): Float32Array {
  if (by !== "content") return contents[by]?.[side].read(index, 1) as Float32Array;
  const dense = new Float32Array(content?.names.length ?? 0);
  addToDense(dense, content?.vectorOf(index) ?? { values: dense }, 1);
  return dense;
}

function seenKeys(population: Population, { side, metric }: ListKind, index: number): Uint32Array | undefined {
  const { keys } = population[side];
  if (metric === "cosine") return Uint32Array.of(keys[index]);
  const { histories } = population.contents;
  if (side === "users" || !histories) return undefined;
  const items = histories.items.subarray(histories.offsets[index], histories.offsets[index + 1]);
  return items.map((item) => keys[item]).sort();
}
