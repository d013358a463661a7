// An attribute's values for every item, in a form that a filter can scan. Each value is a number: a date is in seconds,
// and text is a hash. An item holds its value's code, which is its place among the sorted values, from 1. 0 is none.

import { bytesOf } from "../kernel/bytes.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { type CodeRange, type Codes, matchCodes } from "../kernel/match-codes.ts";
import type { StoredAttribute } from "./attributes.ts";
import { wideHashOf } from "./buckets.ts";
import { QueryError } from "./errors.ts";
import { ItemSet } from "./item-set.ts";
import type { StoredModel } from "./model.ts";
import { joinParts, type Parts } from "./parts.ts";
import { categoryKey } from "./segment.ts";

/** However many attributes a filter names, their pages come in this many reads. */
const MOST_READS = 3;
/** They are all held at once, beside the isolate's cache. */
const MOST_BYTES = 32e6;

export interface AttributeColumn {
  /** By position: each item's first value. */
  codes: Codes;
  /** The further values of items that have several, with their positions in ascending order. */
  more: { positions: Uint32Array; codes: Codes };
  /** In ascending order. Missing unless they were asked for. */
  values?: Float64Array;
  /** One more than the number of values. */
  codeCount: number;
}

/** What is stored for a text. An id keeps its case, and all else matches in any. */
export function hashOfText(text: string, isId = false): number {
  return wideHashOf(isId ? text.normalize("NFC") : categoryKey(text.trim()));
}

export function codeArrayFor(
  codeCount: number,
): Uint8ArrayConstructor | Uint16ArrayConstructor | Uint32ArrayConstructor {
  if (codeCount <= 2 ** 8) return Uint8Array;
  return codeCount <= 2 ** 16 ? Uint16Array : Uint32Array;
}

/** The page of codes, and the page of values. */
export function encodeColumn({ codes, more, values, codeCount }: Required<AttributeColumn>): Uint8Array[] {
  return [
    joinParts([Uint32Array.of(codeCount), bytesOf(codes), more.positions, bytesOf(more.codes)]),
    joinParts([bytesOf(values)]),
  ];
}

function decodeColumn(page: Parts, valuePage?: Parts): AttributeColumn {
  const [codeCount] = page.words(0);
  const CodeArray = codeArrayFor(codeCount);
  const codesIn = ({ buffer, byteOffset, length }: Uint8Array): Codes =>
    new CodeArray(buffer as ArrayBuffer, byteOffset, length / CodeArray.BYTES_PER_ELEMENT);
  // The one part of a page starts at its eighth byte, and so is aligned.
  const values = valuePage?.bytes(0);
  return {
    codes: codesIn(page.bytes(1)),
    more: { positions: page.words(2), codes: codesIn(page.bytes(3)) },
    values: values && new Float64Array(values.buffer, values.byteOffset, codeCount - 1),
    codeCount,
  };
}

export interface WantedColumn {
  attribute: StoredAttribute;
  withValues: boolean;
}

export type ColumnOf = (attribute: StoredAttribute) => AttributeColumn;

function planFor(wanted: WantedColumn[]): { firsts: number[]; numbers: number[]; mostReads: number } {
  const firsts = [...new Set(wanted.map(({ attribute }) => attribute.page))];
  const ofValues = wanted.filter(({ withValues }) => withValues).map(({ attribute }) => attribute.page + 1);
  return { firsts, numbers: [...firsts, ...new Set(ofValues)], mostReads: Math.min(firsts.length, MOST_READS) };
}

export function checkColumnBytes({ pages }: StoredModel, wanted: WantedColumn[]): void {
  const { firsts, numbers } = planFor(wanted);
  if (firsts.length <= 1 || pages.costOf(numbers, numbers.length).bytes <= MOST_BYTES) return;
  const remedy = "Name fewer of those whose text differs for each item.";
  throw new QueryError("invalid", `The attributes that are named take over ${MOST_BYTES / 1e6} MB. ${remedy}`);
}

/** With nothing cached. */
export function readsOfColumns({ pages }: StoredModel, wanted: WantedColumn[]): number {
  const { numbers, mostReads } = planFor(wanted);
  return pages.costOf(numbers, mostReads).reads;
}

export async function readAttributeColumns({ pages }: StoredModel, wanted: WantedColumn[]): Promise<ColumnOf> {
  const { firsts, numbers, mostReads } = planFor(wanted);
  const read = await Promise.all(pages.readMany(numbers, mostReads));
  const columns = firsts.map((page, place) => decodeColumn(read[place], read[numbers.indexOf(page + 1)]));
  return ({ page }) => columns[firsts.indexOf(page)];
}

/** The items that have a value with one of these codes. */
export function itemsWith(kernel: Kernel, { codes, more, codeCount }: AttributeColumn, ranges: CodeRange[]): ItemSet {
  const bits = matchCodes(kernel, codes, ranges, codeCount);
  if (more.positions.length === 0) return new ItemSet(bits);
  const further = new ItemSet(matchCodes(kernel, more.codes, ranges, codeCount));
  for (let entry = further.next(0); entry < more.positions.length; entry = further.next(entry + 1)) {
    bits[more.positions[entry] >>> 5] |= 1 << more.positions[entry];
  }
  return new ItemSet(bits);
}

/** The codes of one item's values. */
export function codesAt({ codes, more }: AttributeColumn, position: number): number[] {
  const own = codes[position] === 0 ? [] : [codes[position]];
  for (let entry = countBelow(more.positions, position); more.positions[entry] === position; entry++) {
    own.push(more.codes[entry]);
  }
  return own;
}

/** How many of some ascending numbers are below `value`, or with `orEqual` no more than it. */
export function countBelow(sorted: ArrayLike<number>, value: number, orEqual = false): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value || (orEqual && sorted[middle] === value)) low = middle + 1;
    else high = middle;
  }
  return low;
}
