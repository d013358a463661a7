import { prepareQuery } from "../kernel/scan.ts";
import { VECTOR_NAMES, type VectorName } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import type { Metric, Side, TableName } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import { categorySegments, type Segment, tableSegments } from "../model/segment.ts";
import {
  bestFirst,
  type Candidate,
  type CandidatePool,
  type CandidateRequest,
  candidateOf,
  type Filter,
} from "./candidate.ts";
import type { ExclusionSet } from "./exclusion-set.ts";
import { isRare } from "./filtered-probes.ts";
import { withMatches } from "./locate.ts";
import { type NearestQuery, nearest } from "./nearest.ts";
import { scanTable } from "./scan-table.ts";
import { scoreRecords, storedVector } from "./score-records.ts";

/** A search of one table that is waiting for its query vector. */
export class TableSearch {
  readonly #model: Model;
  readonly #query: Pick<NearestQuery, "table" | "side" | "by" | "minCount" | "probe" | "isRare">;
  readonly #hasRow: (item: Entry) => boolean;
  readonly #segments: Promise<Segment[]>;
  readonly #locator?: number;

  /** Starts to read the table's index, so that it arrives together with whatever the vector is made from. */
  constructor(
    model: Model,
    name: TableName,
    { minRatings, category = [], selection, among, isRare }: Omit<Filter, "excluded">,
    metric: Metric = "dot",
  ) {
    const signal = name.slice(0, name.lastIndexOf("-"));
    const side: Side = name.endsWith("-users") ? "users" : "items";
    const table = model.layout.tables[name];
    if (!table) throw new QueryError("unsupported", `This model was trained without ${signal}. Train it again.`);
    const usual = signal === "content" ? 0 : model.card.minRatings[side];
    const minCount = minRatings ?? usual;
    const approximate = minCount !== usual || category.length > 0 ? "wide" : "calibrated";
    // The bestsellers are stored in order, so an exhaustive search stops early.
    const probe = signal === "popular" ? "exhaustive" : approximate;
    const by = (signal === "new" ? "taste" : signal) as VectorName;
    // The results' records will need it, and a history's need it before the table.
    if (side === "items" && !among && model.layout.shelf)
      model.pages.read(model.layout.shelf.directory).catch(() => {});
    this.#model = model;
    this.#query = { table, side, by, minCount, probe, isRare: signal === "taste" ? isRare : undefined };
    this.#hasRow = (item) =>
      VECTOR_NAMES.includes(by) && storedVector(item, by) !== undefined && !(signal === "new" && item.header.count);
    if (among) this.#segments = Promise.resolve([]);
    else if (category.length > 0) this.#segments = categorySegments(model.pages, table, category);
    else {
      // Only the cells can tell where a filter's matches are.
      this.#segments = tableSegments(model.pages, table, minCount, metric === "cosine" && !selection && !model.exact);
      this.#locator = table.locator;
    }
    // A query that fails before it has a vector never awaits these.
    this.#segments.catch(() => {});
    if (selection && this.#locator !== undefined && signal !== "popular")
      model.pages.read(this.#locator).catch(() => {});
  }

  /** The best rows by their stored vectors, from fewer pages, with no record read. It is enough for a blend's feature. */
  async estimate(vector: Float32Array, request: CandidateRequest, isFurther = false): Promise<Candidate[]> {
    const { kernel, exact } = this.#model;
    const approximate = this.#query.probe === "calibrated" ? "narrow" : this.#query.probe;
    if (request.among) return this.#scoreAmong(request.among, vector, "dot", await request.excluded);
    const scan = { ...(await this.#scanOf(request)), metric: "dot" as const };
    const probe = exact ? "exhaustive" : approximate;
    return scanTable(this.#model, { ...scan, probe, isFurther, query: prepareQuery(kernel, vector) }, request.depth);
  }

  /** The filter is applied during the scan, so it never shortens the pool while rows that pass remain. */
  async nearest(
    vector: Float32Array,
    metric: Metric,
    request: CandidateRequest,
    damping?: NearestQuery["damping"],
  ): Promise<CandidatePool> {
    const pool = request.among
      ? { candidates: this.#scoreAmong(request.among, vector, metric, await request.excluded) }
      : await nearest(this.#model, { ...(await this.#scanOf(request)), vector, metric, damping }, request.depth);
    // Rounding can take a cosine just past 1.
    return metric === "cosine" ? { ...pool, finalScore: ({ score }) => Math.max(-1, Math.min(1, score)) } : pool;
  }

  async #scanOf(request: CandidateRequest): Promise<Omit<NearestQuery, "vector" | "metric">> {
    const [all, excluded, selection] = await Promise.all([this.#segments, request.excluded, request.selection]);
    // A ranking soon meets matches that are common, and need not look them up.
    const locates =
      selection && this.#locator !== undefined && (this.#query.probe !== "exhaustive" || isRare(selection));
    const segments = locates ? await withMatches(this.#model.pages, this.#locator, all, selection) : all;
    return { ...this.#query, segments, excluded, selection, enough: request.enough };
  }

  #scoreAmong(among: Entry[], vector: Float32Array, metric: Metric, excluded: ExclusionSet): Candidate[] {
    const entries = among.filter((item) => this.#hasRow(item) && !this.#query.isRare?.(item.header.count));
    return scoreRecords(this.#model.kernel, entries, { by: this.#query.by, vector, metric })
      .map((score, row) => candidateOf(entries[row], score))
      .filter(({ key, check }) => !excluded.has(key, check))
      .sort(bestFirst);
  }
}
