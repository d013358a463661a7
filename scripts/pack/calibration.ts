// Runs sample queries on the written pages, to set each search's width and to measure its recall.
import { addToDense, prepareQuery } from "../../src/kernel/scan.ts";
import type { FactorCard, SearchCard, VectorName } from "../../src/model/card.ts";
import type { Manifest, Metric, ProbePlan, Side, Span, VectorTable } from "../../src/model/manifest.ts";
import type { StoredModel } from "../../src/model/model.ts";
import { decodeRows } from "../../src/model/row-page.ts";
import { type Segment, tableSegments } from "../../src/model/segment.ts";
import { rank } from "../../src/ranking/pipeline.ts";
import type { Candidate } from "../../src/search/candidate.ts";
import { ExclusionSet } from "../../src/search/exclusion-set.ts";
import { type NearestQuery, nearest } from "../../src/search/nearest.ts";
import { rankSpans } from "../../src/search/rank-spans.ts";
import { seededRandom } from "../shared/random.ts";
import { allowanceFor, SEARCH_PAGES } from "./budget.ts";
import type { PackInputs } from "./inputs.ts";

/** A smaller table gets fewer queries, so that it packs quickly. */
const SAMPLE = { least: 10, most: 200, rowsForEach: 100 };
const LIST_LENGTH = 10;
/** Well above the 0.95 that is wanted, since a sample is small. */
const ENOUGH_RECALL = 0.99;
/** Longer lists, and visitors' vectors, need more pages than the sample's. */
const WIDTH_MARGIN = 1.5;
const NARROWEST = 4;
const SPREADS = [0.3, 0.1, 0.6];
const TIE = 1e-6;
const LITTLE_CHANGE = 0.1;
const LIST_NAMES = {
  items: { cosine: "similar", dot: "recommendations" },
  users: { cosine: "similarUsers", dot: "topUsers" },
} as const;

/** One kind of list: a table of one side, searched with the vectors of the same side by cosine, or of the other by dot. */
export interface ListKind {
  by: VectorName;
  side: Side;
  metric: Metric;
}

/** A sample query, with its true results. */
interface SampleQuery {
  query: NearestQuery;
  truth: Candidate[];
}

/** Sets the table's plan for this kind of list. */
export async function calibrate(store: StoredModel, inputs: PackInputs, kind: ListKind): Promise<SearchCard> {
  const { table, minCount, spans, cells } = await usualSegment(store, inputs, kind);
  const pages = spans.length;
  if (pages === 0 || (!cells && table.encoding !== "int8")) return { exact: true, recall: 1, width: pages, pages };

  // Side by side, the exact searches go through the pages in step, so each page is read once and stays in the cache.
  const samples = await Promise.all(
    sampleQueries(inputs, kind).map(async (sample): Promise<SampleQuery> => {
      const query = { ...sample, table, minCount, segments: [{ spans, cells }] };
      return { query, truth: await servedList({ ...store, exact: true }, query) };
    }),
  );
  const widest = Math.min(SEARCH_PAGES * allowanceFor(inputs[kind.side].trained), pages);
  const plan = cells ? await choosePlan(store, { spans, cells }, samples, widest) : { width: pages, spread: 0 };
  table.plans = { ...table.plans, [kind.metric]: plan };
  // These read different pages, so side by side they would hold most of the table at once.
  let found = 0;
  for (const { query, truth } of samples) found += shareFound(await servedList(store, query), truth);
  const recall = found / samples.length;
  return { exact: false, recall: Number(recall.toFixed(4)), width: plan.width, pages };
}

/**
 * Gives a table the plan and the recall that were measured on an earlier model of the same training, if its rows are
 * cut into about as many pages. The users' tables are the very same.
 */
export async function carryOver(
  store: StoredModel,
  inputs: PackInputs,
  earlier: Manifest,
  kind: ListKind,
): Promise<SearchCard | undefined> {
  const { by, side, metric } = kind;
  const searches: Partial<FactorCard["search"]> | undefined = earlier.card.vectors[by]?.search;
  const search = searches?.[LIST_NAMES[side][metric]];
  if (side === "users") return search;
  const { table, spans, cells } = await usualSegment(store, inputs, kind);
  const before = earlier.layout.tables[`${by}-${side}`];
  if (
    !search ||
    !before ||
    !cells ||
    search.exact ||
    Math.abs(spans.length - search.pages) > Math.max(LITTLE_CHANGE * search.pages, 1)
  )
    return undefined;
  table.plans = { ...table.plans, [metric]: before.plans[metric] };
  return { ...search, width: Math.min(search.width, spans.length), pages: spans.length };
}

/** The rows that a list with no filter searches. */
async function usualSegment(
  { layout, pages }: StoredModel,
  inputs: PackInputs,
  { by, side }: ListKind,
): Promise<Segment & { table: VectorTable; minCount: number }> {
  const table = layout.tables[`${by}-${side}`] as VectorTable;
  const minCount = by === "content" ? 0 : inputs[side].minRatings;
  const [segment = { spans: [] }] = await tableSegments(pages, table, minCount);
  return { ...segment, table, minCount };
}

async function servedList(store: StoredModel, query: NearestQuery): Promise<Candidate[]> {
  const { by: name, excluded } = query;
  const source = { name, candidates: ({ depth }: { depth: number }) => nearest(store, query, depth) };
  return (await rank({ sources: [source], excluded, offset: 0, limit: LIST_LENGTH })).results;
}

/** Sees how far down each spread's order of pages the true results lie, which takes no further search. */
async function choosePlan(
  store: StoredModel,
  segment: Required<Pick<Segment, "spans" | "cells">>,
  samples: SampleQuery[],
  widest: number,
): Promise<ProbePlan> {
  const { table, metric } = samples[0].query;
  const spanOf = new Map<number, Span | undefined>(
    samples.flatMap(({ truth }) => truth.map(({ key }) => [key, undefined])),
  );
  for (const span of segment.spans) {
    const { keys } = decodeRows(await store.pages.read(span.page), table, span.start, span.end);
    for (const key of keys) if (spanOf.has(key)) spanOf.set(key, span);
  }
  const plans = SPREADS.map((spread) => {
    const trial = { ...table, plans: { ...table.plans, [metric]: { width: widest, spread } } };
    const depths = Uint32Array.from(
      samples.flatMap(({ query: { vector }, truth }) => {
        const ordered = rankSpans(store.kernel, segment, {
          table: trial,
          metric,
          query: prepareQuery(store.kernel, vector),
        });
        return truth.map(({ key }) => 1 + ordered.indexOf(spanOf.get(key) as Span));
      }),
    ).sort();
    const enough = depths[Math.floor(ENOUGH_RECALL * depths.length)] ?? widest;
    const width = Math.min(Math.max(Math.ceil(WIDTH_MARGIN * enough), NARROWEST), widest);
    return { width, spread, found: depths.filter((depth) => depth <= width).length };
  });
  const [{ width, spread }] = plans.sort((a, b) => a.width - b.width || b.found - a.found);
  return { width, spread };
}

/** A row that ties with the last true result counts as found. */
function shareFound(hits: Candidate[], truth: Candidate[]): number {
  const threshold = truth.at(-1)?.score;
  if (threshold === undefined) return 1;
  return hits.filter(({ score }) => score >= threshold - TIE * Math.abs(threshold)).length / truth.length;
}

/** Most are drawn from all rows alike. A quarter lean toward the most rated, which are asked about most. */
function sampleQueries(inputs: PackInputs, kind: ListKind): Omit<NearestQuery, "table" | "segments" | "minCount">[] {
  const { by, side, metric } = kind;
  const from = metric === "cosine" ? side : side === "items" ? "users" : "items";
  const { byPopularity, trained } = inputs[from];
  const pool = byPopularity.filter((index) => (by === "content" ? inputs.content?.has(index) : index < trained));
  const random = seededRandom(1);
  const size = Math.min(Math.max(inputs[side].trained / SAMPLE.rowsForEach, SAMPLE.least), SAMPLE.most);
  const draws = Array.from(
    { length: size },
    (_, draw) => pool[Math.floor(random() ** (draw % 4 ? 1 : 4) * pool.length)],
  );
  return draws.map((index) => ({
    ...kind,
    vector: vectorOf(inputs, by, from, index),
    excluded: new ExclusionSet(seenKeys(inputs, kind, index)),
    probe: "calibrated",
  }));
}

function vectorOf({ contents, content }: PackInputs, by: VectorName, side: Side, index: number): Float32Array {
  if (by !== "content") return contents[by]?.[side].read(index, 1) as Float32Array;
  const dense = new Float32Array(content?.names.length ?? 0);
  addToDense(dense, content?.vectorOf(index) ?? { values: dense }, 1);
  return dense;
}

function seenKeys(inputs: PackInputs, { side, metric }: ListKind, index: number): Uint32Array | undefined {
  const { keys } = inputs[side];
  if (metric === "cosine") return Uint32Array.of(keys[index]);
  const { histories } = inputs.contents;
  if (side === "users" || !histories) return undefined;
  const items = histories.items.subarray(histories.offsets[index], histories.offsets[index + 1]);
  return items.map((item) => keys[item]).sort();
}
