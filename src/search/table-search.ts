import { prepareQuery } from "../kernel/scan.ts";
import type { VectorName } from "../model/card.ts";
import { QueryError } from "../model/errors.ts";
import type { Metric, Side, TableName } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import { categorySegments, type Segment, tableSegments } from "../model/segment.ts";
import type { Candidate, CandidatePool, CandidateRequest, Filter } from "./candidate.ts";
import type { ExclusionSet } from "./exclusion-set.ts";
import { type NearestQuery, nearest } from "./nearest.ts";
import { scanTable } from "./scan-table.ts";

/** A search of one table that is waiting for its query vector. */
export class TableSearch {
  readonly #model: Model;
  readonly #query: Pick<NearestQuery, "table" | "side" | "by" | "minCount" | "probe">;
  readonly #segments: Promise<Segment[]>;

  /** Starts to read the table's index, so that it arrives together with whatever the vector is made from. */
  constructor(model: Model, name: TableName, { minRatings, category = [] }: Omit<Filter, "excluded">) {
    const signal = name.slice(0, name.lastIndexOf("-"));
    const side: Side = name.endsWith("-users") ? "users" : "items";
    const table = model.layout.tables[name];
    if (!table) throw new QueryError("unsupported", `This model was trained without ${signal}. Train it again.`);
    const usual = signal === "content" ? 0 : model.card.minRatings[side];
    const minCount = minRatings ?? usual;
    const approximate = minCount !== usual || category.length > 0 ? "wide" : "calibrated";
    // The bestsellers are stored in order, so an exhaustive search stops early.
    const probe = signal === "popular" ? "exhaustive" : approximate;
    this.#model = model;
    this.#query = { table, side, by: signal as VectorName, minCount, probe };
    this.#segments =
      category.length > 0
        ? categorySegments(model.pages, table, category)
        : tableSegments(model.pages, table, minCount);
    // A query that fails before it has a vector never awaits this.
    this.#segments.catch(() => {});
  }

  /** The best rows by their stored vectors, from fewer pages, with no record read. It is enough for a blend's feature. */
  async estimate(vector: Float32Array, excluded: ExclusionSet, depth: number): Promise<Candidate[]> {
    const { kernel, exact } = this.#model;
    const approximate = this.#query.probe === "calibrated" ? "narrow" : this.#query.probe;
    const scan = { ...this.#query, segments: await this.#segments, excluded, query: prepareQuery(kernel, vector) };
    return scanTable(this.#model, { ...scan, metric: "dot", probe: exact ? "exhaustive" : approximate }, depth);
  }

  /** The filter is applied during the scan, so it never shortens the pool while rows that pass remain. */
  async nearest(
    vector: Float32Array,
    metric: Metric,
    request: CandidateRequest,
    damping?: NearestQuery["damping"],
  ): Promise<CandidatePool> {
    const [segments, excluded] = await Promise.all([this.#segments, request.excluded]);
    const pool = await nearest(
      this.#model,
      { ...this.#query, segments, vector, metric, excluded, damping },
      request.depth,
    );
    // Rounding can take a cosine just past 1.
    return metric === "cosine" ? { ...pool, finalScore: ({ score }) => Math.max(-1, Math.min(1, score)) } : pool;
  }
}
