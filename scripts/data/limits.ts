// What a file may ask of this machine. Input past a limit is refused, with the limit named.
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";

/** The longest line or record, in characters. */
export const MAX_LINE = 16 * 2 ** 20;

/** More than a spreadsheet can hold. */
export const MAX_COLUMNS = 20_000;

/** The most items in one basket, sequence or list. */
export const MAX_LIST = 100_000;

/** How deep JSON and XML may nest. */
export const MAX_DEPTH = 500;

/** Row numbers must fit in 32 bits, with a sign. */
export const MAX_ROWS = 2 ** 31 - 1;

const MAX_UNPACKED_BYTES = 64 * 2 ** 30;
const MAX_UNPACK_RATIO = 300;
/** Small files may be as repetitive as they like. */
const ALWAYS_UNPACKED_BYTES = 100 * 2 ** 20;

export function checkUnpackedSize(name: string, packed: number, unpacked: number): void {
  if (unpacked <= ALWAYS_UNPACKED_BYTES) return;
  if (unpacked <= MAX_UNPACKED_BYTES && unpacked <= packed * MAX_UNPACK_RATIO) return;
  throw new Error(
    `${name} unpacks to more than the limit: 64 GiB, or ${MAX_UNPACK_RATIO} times its own size once past 100 MiB. ` +
      "If you trust it, unpack it yourself and pass the result.",
  );
}

export function checkLineLength(name: string, line: number, length: number): void {
  if (length <= MAX_LINE) return;
  throw new Error(`Line ${line} of ${name} is longer than the limit of 16 MiB. Save the table with one row to a line.`);
}

export function checkListLength(name: string, line: number, length: number): void {
  if (length <= MAX_LIST) return;
  throw new Error(
    `Line ${line} of ${name} lists more than the limit of ${MAX_LIST.toLocaleString("en-US")} items. Save it with a row for each item.`,
  );
}

export function checkDepth(name: string, line: number, depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new Error(
    `Line ${line} of ${name} is nested deeper than the limit of ${MAX_DEPTH} levels. Export flatter rows.`,
  );
}

/** A longer id could never be asked about. */
export function checkIdLength(name: string, id: string): void {
  if (id.length <= MAX_ID_LENGTH) return;
  throw new Error(
    `${name} has an id longer than the limit of ${MAX_ID_LENGTH} characters: "${id.slice(0, 30)}…". ` +
      "Shorten the ids, or name the right columns with --user-column and --item-column.",
  );
}
