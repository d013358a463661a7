// Turns a list's options into a search of one table.
import type { VectorName } from "../model/card.ts";
import { QueryError } from "../model/errors.ts";
import type { Metric, Side, TableName, VectorTable } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import { categorySegments, type Segment, tableSegments } from "../model/segment.ts";
import type { FilterOptions } from "../query/answers.ts";
import { checkLength, checkRange, missingCapability, pageOf, requireRatings } from "../query/options.ts";
import { ExclusionSet } from "./exclusion-set.ts";
import { type Hit, search } from "./nearest.ts";

const MAX_COUNT = 2 ** 32 - 1;

/** What to leave out beside the `exclude` option. */
export interface Seen {
  ids?: string[];
  keys?: Uint32Array;
}

/** A list that is waiting for its query vector. */
export class Listing {
  readonly #model: Model;
  readonly #side: Side;
  readonly #by?: VectorName;
  readonly #table: VectorTable;
  readonly #options: Required<FilterOptions>;
  readonly #filtered: boolean;
  readonly #segments: Promise<Segment[]>;

  /** Starts to read the table's index, so that it arrives together with the query's own record. */
  constructor(model: Model, name: TableName, options: FilterOptions) {
    const [kind, side] = name.split("-");
    this.#model = model;
    this.#side = side === "users" ? "users" : "items";
    this.#by = kind === "popular" ? undefined : (kind as VectorName);
    this.#table = model.layout.tables[name] as VectorTable;
    const usual = kind === "content" ? 0 : model.card.minRatings[this.#side];
    const { minRatings = usual, exclude = [], category = [] } = options;
    this.#options = { ...pageOf(options), minRatings, exclude, category };
    this.#check();
    this.#filtered = minRatings !== usual || category.length > 0;
    this.#segments =
      category.length > 0
        ? categorySegments(model.pages, this.#table, category)
        : tableSegments(model.pages, this.#table, minRatings);
    // A query that fails before it ranks never awaits this.
    this.#segments.catch(() => {});
  }

  #check(): void {
    const { card } = this.#model;
    const { minRatings, exclude, category } = this.#options;
    checkRange("minRatings", Math.min(minRatings, MAX_COUNT), 0, MAX_COUNT);
    checkLength("exclude", exclude);
    checkLength("category", category);
    if (minRatings > 0) requireRatings(card, "minRatings");
    if (category.length === 0) return;
    if (this.#side === "users") throw new QueryError("invalid", "category applies to lists of items, not of users.");
    if (card.counts.categories === 0) throw missingCapability(card, "categories", "category");
  }

  async rank(vector: Float32Array, metric: Metric, { ids = [], keys }: Seen = {}): Promise<Hit[]> {
    const { minRatings, exclude, offset, limit } = this.#options;
    const [side, by] = [this.#side, this.#by];
    const approximate = this.#filtered ? "filtered" : "usual";
    return search(this.#model, {
      table: this.#table,
      segments: await this.#segments,
      side,
      by,
      vector,
      metric,
      minCount: Math.min(minRatings, MAX_COUNT),
      hidden: new ExclusionSet(this.#model.layout[side], [...exclude, ...ids], keys),
      // The bestsellers are stored in order, so a complete search stops early.
      reach: by ? approximate : "complete",
      offset,
      limit,
    });
  }
}
