// Runs sample queries on the written pages, to plan each search and to measure its recall.
import type { FactorCard, SearchCard, VectorName } from "../../src/model/card.ts";
import type { Manifest, Metric, Side, VectorTable } from "../../src/model/manifest.ts";
import type { StoredModel } from "../../src/model/model.ts";
import { type Segment, tableSegments } from "../../src/model/segment.ts";
import { rank } from "../../src/ranking/pipeline.ts";
import type { Candidate } from "../../src/search/candidate.ts";
import { ExclusionSet } from "../../src/search/exclusion-set.ts";
import { nearest } from "../../src/search/nearest.ts";
import { WIDE_WIDTH } from "../../src/search/table-scan.ts";
import { pickWords, rowsWhere, sequence } from "../shared/ordering.ts";
import { allowanceFor, SEARCH_PAGES } from "./budget.ts";
import type { PackContext } from "./context.ts";
import type { PackInputs } from "./inputs.ts";
import { type Probing, planByCells, planByPlanes } from "./probe-plans.ts";
import { hasVector, LIST_LENGTH, type ListKind, type Sample, sampleQueries, trueResults } from "./sample-queries.ts";

/** Two kernels' sums of the same products may differ by this share. */
const TIE = 1e-5;
const LITTLE_CHANGE = 0.1;
/** For a search that no default list makes, and whose recall the card does not give. */
const FEW_QUERIES = 32;
const LIST_NAMES = {
  items: { cosine: "similar", dot: "recommendations" },
  users: { cosine: "similarUsers", dot: "topUsers" },
} as const;

type SearchName = keyof FactorCard["search"];

/** For each list, what measures its recall once every page is written. */
export type PlannedSearches = Partial<
  Record<`${VectorName} ${SearchName}`, (store: StoredModel) => Promise<SearchCard>>
>;

interface JudgedSample extends Sample {
  /** Of the true results. */
  keys: Uint32Array;
  lastScore?: number;
}

/** Sets the plans of one side's tables, and may write planes. `earlier` is a model of the same training. */
export async function planSearches(
  packing: PackContext,
  store: StoredModel,
  inputs: PackInputs,
  { side, earlier }: { side: Side; earlier?: Manifest },
): Promise<PlannedSearches> {
  const searches: PlannedSearches = {};
  const names: VectorName[] = inputs.factors.map(([name]) => name);
  for (const by of side === "items" && inputs.content ? [...names, "content" as const] : names) {
    const planner = new TablePlanner(packing, store, inputs, by, side);
    for (const metric of by === "content" ? (["cosine"] as const) : (["cosine", "dot"] as const)) {
      const carried = earlier && (await planner.carryOver(earlier, metric));
      searches[`${by} ${LIST_NAMES[side][metric]}`] = carried ? async () => carried : await planner.plan(metric);
    }
  }
  return searches;
}

class TablePlanner {
  readonly #packing: PackContext;
  readonly #store: StoredModel;
  readonly #inputs: PackInputs;
  readonly #by: VectorName;
  readonly #side: Side;
  readonly #table: VectorTable;
  /** Of a list with no filter. */
  readonly #minCount: number;

  constructor(packing: PackContext, store: StoredModel, inputs: PackInputs, by: VectorName, side: Side) {
    [this.#packing, this.#store, this.#inputs, this.#by, this.#side] = [packing, store, inputs, by, side];
    this.#table = store.layout.tables[`${by}-${side}`] as VectorTable;
    this.#minCount = by === "content" ? 0 : inputs[side].minRatings;
  }

  /**
   * Takes the plan and the recall that were measured on the earlier model, if the rows are cut into about as many
   * pages. The users' tables are the very same.
   */
  async carryOver(earlier: Manifest, metric: Metric): Promise<SearchCard | undefined> {
    const searches: Partial<FactorCard["search"]> | undefined = earlier.card.vectors[this.#by]?.search;
    const search = searches?.[LIST_NAMES[this.#side][metric]];
    if (this.#side === "users") return search;
    const { spans, cells } = await this.#usualSegment();
    const before = earlier.layout.tables[`${this.#by}-${this.#side}`];
    if (!search || !before || !cells || search.exact) return undefined;
    if (metric === "cosine" && before.segments.some(({ planes }) => planes)) return undefined;
    if (Math.abs(spans.length - search.pages) > Math.max(LITTLE_CHANGE * search.pages, 1)) return undefined;
    this.#table.plans = { ...this.#table.plans, [metric]: before.plans[metric] };
    return { ...search, width: Math.min(search.width, spans.length), pages: spans.length };
  }

  async plan(metric: Metric): Promise<(store: StoredModel) => Promise<SearchCard>> {
    const [table, side, minCount] = [this.#table, this.#side, this.#minCount];
    const { spans, cells } = await this.#usualSegment();
    const card = { exact: false, recall: 1, width: spans.length, pages: spans.length };
    if (spans.length === 0 || (!cells && table.encoding !== "int8")) return async () => ({ ...card, exact: true });

    const from = metric === "cosine" ? side : side === "items" ? "users" : "items";
    const samples = await this.#judged(from, metric, (count) => count >= minCount);
    if (cells) {
      // Top users by cosine have the same plan as similar users, and are harder to find.
      const isShared = side === "users" && metric === "cosine";
      const others = isShared ? await this.#judged("items", metric, (count) => count >= minCount, FEW_QUERIES) : [];
      const probing = { store: this.#store, table, segment: { spans, cells }, samples: [...samples, ...others] };
      const { found, ...plan } = await planByCells(
        probing,
        metric,
        SEARCH_PAGES * allowanceFor(this.#inputs[side].trained),
      );
      table.plans = { ...table.plans, [metric]: plan };
      const planes = metric === "cosine" ? await this.#addPlanes(probing, { ...plan, found }, 0) : undefined;
      [card.width, card.pages] = planes ? [planes.width, planes.spans] : [plan.width, spans.length];
    }
    if (side === "items" && metric === "cosine" && minCount > 1) await this.#planThinRows();
    return async (store) => ({ ...card, recall: Number((await this.#recall(store, metric, samples)).toFixed(4)) });
  }

  /** Similar items with `minRatings=0` search these too. */
  async #planThinRows(): Promise<void> {
    const table = this.#table;
    const [, { spans, cells } = { spans: [] }] = await tableSegments(this.#store.pages, table, 0);
    if (!cells || spans.length <= WIDE_WIDTH / 2) return;
    const samples = await this.#judged("items", "cosine", (count) => count < this.#minCount, FEW_QUERIES);
    const probing = { store: this.#store, table, segment: { spans, cells }, samples };
    await this.#addPlanes(
      probing,
      await planByCells(probing, "cosine", WIDE_WIDTH / 2, [table.plans.cosine.spread]),
      1,
    );
  }

  async #addPlanes(
    probing: Probing,
    byCells: { width: number; found: number },
    segment: 0 | 1,
  ): ReturnType<typeof planByPlanes> {
    const listed = this.#table.segments[segment];
    const rules = {
      isThin: segment === 1,
      minCount: segment === 1 ? 1 : this.#minCount,
      indexPage: listed.index as number,
    };
    const added = await planByPlanes(this.#packing, probing, byCells, rules);
    if (added) listed.planes = { first: added.first, count: added.count, width: added.width, minCount: added.minCount };
    return added;
  }

  async #usualSegment(): Promise<Segment> {
    return (await tableSegments(this.#store.pages, this.#table, this.#minCount))[0] ?? { spans: [] };
  }

  /** Samples, with their true results among the rows whose count `passes`. */
  async #judged(
    from: Side,
    metric: Metric,
    passes: (count: number) => boolean,
    most?: number,
  ): Promise<JudgedSample[]> {
    const [inputs, by, side] = [this.#inputs, this.#by, this.#side];
    const kind: ListKind = { by, side, from, metric };
    const samples = sampleQueries(inputs, kind, most);
    if (this.#table.encoding === "sparse") {
      // Side by side, the exact searches go through the pages in step, so each page is read once.
      const exact = { ...this.#store, exact: true };
      const lists = await Promise.all(samples.map((sample) => this.#served(exact, metric, sample)));
      return samples.map((sample, row) => ({
        ...sample,
        keys: Uint32Array.from(lists[row], ({ key }) => key),
        lastScore: lists[row].at(-1)?.score,
      }));
    }
    const { counts, keys } = inputs[side];
    const members = rowsWhere(
      sequence(counts.length),
      (index) =>
        passes(counts[index]) && hasVector(inputs, by, side, index) && (side === "users" || inputs.isListed(index)),
    );
    return trueResults(this.#packing, inputs, kind, samples, members).map(({ items, scores }, row) => ({
      ...samples[row],
      keys: pickWords(keys, Uint32Array.from(items)),
      lastScore: scores.at(-1),
    }));
  }

  /** A row that ties with the last true result counts as found. */
  async #recall(store: StoredModel, metric: Metric, samples: JudgedSample[]): Promise<number> {
    let found = 0;
    // These read different pages, so side by side they would hold most of the table at once.
    for (const sample of samples) {
      const { keys, lastScore = 0 } = sample;
      const isHit = ({ key, score }: Candidate): boolean =>
        keys.includes(key) || score >= lastScore - TIE * Math.abs(lastScore);
      found += keys.length > 0 ? (await this.#served(store, metric, sample)).filter(isHit).length / keys.length : 1;
    }
    return found / samples.length;
  }

  async #served(store: StoredModel, metric: Metric, { vector, seen }: Sample): Promise<Candidate[]> {
    const [table, by, side, minCount] = [this.#table, this.#by, this.#side, this.#minCount];
    const segments = await tableSegments(store.pages, table, minCount, metric === "cosine" && !store.exact);
    const excluded = new ExclusionSet(pickWords(this.#inputs[side].keys, seen).sort());
    const query = { table, by, side, minCount, segments, metric, vector, excluded, probe: "calibrated" as const };
    const source = { name: by, candidates: ({ depth }: { depth: number }) => nearest(store, query, depth) };
    return (await rank({ sources: [source], excluded, offset: 0, limit: LIST_LENGTH })).results;
  }
}
