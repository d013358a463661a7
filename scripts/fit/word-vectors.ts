// A catalogue as TF-IDF vectors of length 1. Each field has a share of that length, so that a long description does
// not drown a title.
import type { Catalogue, Features } from "../data/tables.ts";
import { descendingOrder } from "../shared/ordering.ts";
import { FIELDS, type Field, termsOf } from "./terms.ts";

const FIELD_WEIGHTS: Record<Field, number> = { title: 1, categories: 0.9, description: 0.8, attributes: 0.6 };
/** A field whose TF-IDF is shorter than this has only what most items have, and gets less than its share. */
const TELLING_LENGTH = 1.5;
/** A query is a dense vector over the terms, and an item's terms are stored in several places. */
const MOST_TERMS = { catalogue: 2 ** 16, item: 32 };

export interface WordVectors extends Features {
  /** Whether any term is other than a category. */
  hasWords: boolean;
}

/** Each item's terms by number, a field after another. */
interface NumberedTerms {
  names: string[];
  /** How many items have each. */
  frequencies: number[];
  terms: number[];
  /** Where each field of each item ends. */
  ends: number[];
}

/** Training asks for them at several steps. */
const known = new WeakMap<Catalogue, WordVectors>();

export function wordVectorsOf(catalogue: Catalogue): WordVectors {
  const vectors = known.get(catalogue) ?? weigh([...catalogue.keys()], numberTerms(catalogue));
  known.set(catalogue, vectors);
  return vectors;
}

function numberTerms(catalogue: Catalogue): NumberedTerms {
  const found: NumberedTerms = { names: [], frequencies: [], terms: [], ends: [] };
  const numbers = new Map<string, number>();
  const lastItems: number[] = [];
  for (const [row, item] of [...catalogue.values()].entries()) {
    const fields = termsOf(item);
    for (const field of FIELDS) {
      for (const name of fields[field]) {
        let term = numbers.get(name);
        if (term === undefined) {
          term = found.names.push(name) - 1;
          numbers.set(name, term);
          found.frequencies.push(0);
          lastItems.push(-1);
        }
        if (lastItems[term] !== row) found.frequencies[term]++;
        lastItems[term] = row;
        found.terms.push(term);
      }
      found.ends.push(found.terms.length);
    }
  }
  return found;
}

/**
 * Each term's column, or -1. A term of one item matches nothing, but a title's or a category's is kept while there is
 * room: without it, two titles that share only "the" would look the same.
 */
function chooseColumns({ names, frequencies, terms, ends }: NumberedTerms): { columns: Int32Array; kept: string[] } {
  const worth = Float32Array.from(frequencies, (frequency) => (frequency > 1 ? frequency : 0));
  for (let field = 0; field < ends.length; field += FIELDS.length) {
    for (let at = ends[field - 1] ?? 0; at < ends[field + 1]; at++) {
      if (at >= ends[field] || !names[terms[at]].includes(" ")) worth[terms[at]] ||= 1;
    }
  }
  const chosen = descendingOrder(worth)
    .subarray(0, MOST_TERMS.catalogue)
    .filter((term) => worth[term] > 0);
  const columns = new Int32Array(names.length).fill(-1);
  for (const [column, term] of chosen.entries()) columns[term] = column;
  return { columns, kept: Array.from(chosen, (term) => names[term]) };
}

function weigh(itemIds: string[], numbered: NumberedTerms): WordVectors {
  const { terms, ends, frequencies } = numbered;
  const { columns: columnOf, kept } = chooseColumns(numbered);
  const rarities = Float32Array.from(frequencies, (frequency) => Math.log((itemIds.length + 1) / frequency));
  const room = Math.min(terms.length, MOST_TERMS.item * itemIds.length);
  const [offsets, columns, values] = [
    new Uint32Array(itemIds.length + 1),
    new Uint32Array(room),
    new Float32Array(room),
  ];
  const [counts, weights] = [new Uint16Array(frequencies.length), new Float32Array(frequencies.length)];

  /** Adds a field to `weights`, and lists in `own` the terms that are new there. */
  function addField(field: number, own: number[]): void {
    const distinct: number[] = [];
    for (let at = ends[field - 1] ?? 0; at < ends[field]; at++) {
      if (columnOf[terms[at]] >= 0 && counts[terms[at]]++ === 0) distinct.push(terms[at]);
    }
    const raw = distinct.map((term) => (counts[term] > 1 ? 1 + Math.log(counts[term]) : 1) * rarities[term]);
    const length = Math.sqrt(raw.reduce((sum, value) => sum + value * value, 0));
    const scale = FIELD_WEIGHTS[FIELDS[field % FIELDS.length]] / Math.max(length, TELLING_LENGTH);
    for (let place = 0; place < distinct.length; place++) {
      const term = distinct[place];
      if (weights[term] === 0) own.push(term);
      weights[term] += scale * raw[place];
      counts[term] = 0;
    }
  }

  for (let row = 0, filled = 0; row < itemIds.length; row++) {
    const own: number[] = [];
    for (let field = 0; field < FIELDS.length; field++) addField(row * FIELDS.length + field, own);
    const strongest =
      own.length > MOST_TERMS.item ? own.sort((a, b) => weights[b] - weights[a]).slice(0, MOST_TERMS.item) : own;
    const length = Math.sqrt(strongest.reduce((sum, term) => sum + weights[term] ** 2, 0));
    for (const term of strongest) {
      columns[filled] = columnOf[term];
      values[filled++] = weights[term] / length;
    }
    for (const term of own) weights[term] = 0;
    offsets[row + 1] = filled;
  }
  const end = offsets[itemIds.length];
  const hasWords = kept.some((name) => !name.startsWith("category:"));
  return { itemIds, names: kept, offsets, columns: columns.slice(0, end), values: values.slice(0, end), hasWords };
}
