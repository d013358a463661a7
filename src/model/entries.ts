// The record of one user or item: all that is known of it, with its true f32 vectors.
import { addToDense, type Vector } from "../kernel/scan.ts";
import { recordById, recordByKey } from "./buckets.ts";
import type { VectorName } from "./card.ts";
import type { Side } from "./manifest.ts";
import type { StoredModel } from "./model.ts";
import { NEIGHBOUR_KINDS, type NeighbourKind, type NeighbourList } from "./neighbour-lists.ts";
import { EMPTY, type Parts, type RecordParts } from "./parts.ts";

export interface EntryHeader {
  id: string;
  /** Its place among the trained ids. Items from the catalogue alone come after those. */
  index: number;
  /** An item's place among all items, from the most rated. Not in format 1. */
  position?: number;
  count?: number;
  /** How many of those people bought it, where the data had purchases beside other events. */
  buyers?: number;
  /** The flags of `LONE`, where any is set. */
  lone?: number;
  mean?: number;
  shrunkMean?: number;
  biases?: Partial<Record<VectorName, number>>;
  title?: string;
  categories?: string[];
  /** Set for an item that no list may hold. */
  hidden?: true;
}

export interface EntryContents {
  header: EntryHeader;
  taste?: Float32Array;
  rating?: Float32Array;
  /** Of an item's `rating` factors. */
  variances?: Float32Array;
  content?: Vector;
  details?: [string, string][];
  /** In the order of `NEIGHBOUR_KINDS`. */
  neighbours?: NeighbourList[];
}

const PART = { header: 0, taste: 1, rating: 2, variances: 3, content: 4, columns: 5, details: 6, scales: 7, lists: 8 };

export function entryParts(entry: EntryContents): RecordParts {
  const { header, taste = EMPTY, rating = EMPTY, variances = EMPTY, content, details, neighbours } = entry;
  const ofContent = [content?.values ?? EMPTY, content?.columns ?? EMPTY];
  const parts = [
    JSON.stringify(header),
    taste,
    rating,
    variances,
    ...ofContent,
    details?.length ? JSON.stringify(details) : EMPTY,
  ];
  if (!neighbours) return parts;
  return [...parts, new Float32Array(neighbours.map(({ scale }) => scale)), ...neighbours.map(({ votes }) => votes)];
}

/** A stored record, decoded as far as it is used. */
export class Entry {
  readonly key: number;
  readonly header: EntryHeader;
  readonly #record: Parts;

  constructor(key: number, record: Parts) {
    this.key = key;
    this.header = record.json(PART.header);
    this.#record = record;
  }

  floats(name: VectorName | "variances"): Float32Array | undefined {
    return this.#record.has(PART[name]) ? this.#record.floats(PART[name]) : undefined;
  }

  bias(name: VectorName): number {
    return this.header.biases?.[name] ?? 0;
  }

  get content(): Vector | undefined {
    const values = this.floats("content");
    return values && { values, columns: this.#record.has(PART.columns) ? this.#record.words(PART.columns) : undefined };
  }

  /** `columns` is the number of features. */
  denseContent(columns: number): Float32Array | undefined {
    const { content } = this;
    if (!content?.columns) return content?.values;
    const dense = new Float32Array(columns);
    addToDense(dense, content, 1);
    return dense;
  }

  /** Only in a model with counted signals. */
  neighbours(kind: NeighbourKind): NeighbourList {
    const list = NEIGHBOUR_KINDS.indexOf(kind);
    return { scale: this.#record.floats(PART.scales)[list], votes: this.#record.words(PART.lists + list) };
  }

  get details(): [string, string][] {
    return this.#record.has(PART.details) ? this.#record.json(PART.details) : [];
  }
}

export async function entryById(store: StoredModel, side: Side, id: string): Promise<Entry | undefined> {
  const found = await recordById(store.pages, store.layout[side], id);
  return found && new Entry(found.key, found.record);
}

export async function entryByKey(store: StoredModel, side: Side, key: number): Promise<Entry> {
  return new Entry(key, await recordByKey(store.pages, store.layout[side], key));
}
