// The fast way through separated text. A plain line is cut into cells as bytes, and never becomes a string.
// Every other line goes to the forgiving splitter, so the two ways read the same rows.
import { bytesOf, type DataFile } from "../files/data-file.ts";
import { RecordSplitter, type Syntax } from "./csv-records.ts";
import type { RowVisitor } from "./table.ts";
import type { TextFile } from "./text.ts";

const LINE_FEED = 10;
const RETURN = 13;
const TAB = 9;
const BACKSLASH = 92;

/** Visits every line that is not empty. Those up to `firstLine` go as text. */
export async function visitLines(
  { file, text, syntax, firstLine }: { file: DataFile; text: TextFile; syntax: Required<Syntax>; firstLine: number },
  visitor: RowVisitor,
  onProgress?: (bytes: number) => void,
): Promise<void> {
  const splitter = new RecordSplitter(file.name, syntax);
  const cutter = new LineCutter(syntax);
  const decode = text.decoder();
  let atRecord = false;
  // Doubles while no line is plain, so that irregular stretches go in large pieces.
  let textBytes = 0;
  for await (const bytes of bytesOf(file, onProgress)) {
    for (let start = 0; start < bytes.length; ) {
      const next: number = atRecord ? cutter.visitPlain(bytes, start, splitter, visitor) : start;
      if (next > start) textBytes = 0;
      if (next === bytes.length) break;
      start = bytes.indexOf(LINE_FEED, next + textBytes) + 1 || bytes.length;
      textBytes = Math.min(textBytes + start - next, bytes.length);
      visitor.rows(splitter.push(decode(bytes.subarray(next, start), false)));
      atRecord = bytes[start - 1] === LINE_FEED && splitter.isIdle && splitter.line > firstLine;
    }
  }
  visitor.rows(splitter.push(decode(Buffer.alloc(0), true), true));
}

/** Cuts lines that have the table's width, and no quotes but those round a whole cell. */
class LineCutter {
  readonly #separator: Buffer;
  /** The separator, if it is one byte, and else -1. */
  readonly #mark: number;
  readonly #quote: number;
  readonly #syntax: Required<Syntax>;
  /** The bytes at which a cell with no quotes may end. */
  readonly #stops = new Uint8Array(256);
  readonly #bounds: Int32Array;

  constructor(syntax: Required<Syntax>) {
    this.#syntax = syntax;
    this.#separator = Buffer.from(syntax.separator);
    this.#mark = this.#separator.length === 1 ? this.#separator[0] : -1;
    this.#quote = syntax.quote.charCodeAt(0);
    this.#bounds = new Int32Array(2 * syntax.width);
    for (const byte of [this.#separator[0], this.#quote, LINE_FEED, RETURN]) this.#stops[byte] = 1;
    if (syntax.separator === " ") this.#stops[TAB] = 1;
  }

  /** Returns where the first line starts that was not taken. */
  visitPlain(bytes: Buffer, first: number, counter: { line: number }, visitor: RowVisitor): number {
    const end = bytes.lastIndexOf(LINE_FEED);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let start = first;
    while (start < end) {
      const next = this.#cut(bytes, start);
      if (next < 0 || !visitor.cells(view, this.#bounds, counter.line)) break;
      counter.line++;
      start = next;
    }
    return start;
  }

  /** Fills the bounds and returns where the next line starts, or -1. A line feed lies ahead, and ends every loop. */
  #cut(bytes: Buffer, start: number): number {
    const stops = this.#stops;
    const bounds = this.#bounds;
    const separator = this.#separator;
    const quote = this.#quote;
    const mark = this.#mark;
    const last = bounds.length - 2;
    let at = start;
    for (let bound = 0; ; bound += 2) {
      if (bytes[at] === quote) {
        bounds[bound] = at + 1;
        at = this.#closingQuote(bytes, at + 1);
        if (at < 0) return -1;
        bounds[bound + 1] = at++;
      } else {
        bounds[bound] = at;
        while (stops[bytes[at]] === 0) at++;
        bounds[bound + 1] = at;
        // A run of spaces is one separator.
        if (at === bounds[bound] && this.#syntax.separator === " ") return -1;
      }
      if (bound === last) break;
      if (bytes[at] === mark) at++;
      else for (let index = 0; index < separator.length; index++) if (bytes[at++] !== separator[index]) return -1;
    }
    if (bytes[at] === RETURN) at++;
    return bytes[at] === LINE_FEED ? at + 1 : -1;
  }

  #closingQuote(bytes: Buffer, start: number): number {
    for (let at = start; ; at++) {
      const byte = bytes[at];
      if (byte === LINE_FEED || byte === RETURN || (byte === BACKSLASH && this.#syntax.backslash)) return -1;
      if (byte === this.#quote && bytes[++at] !== this.#quote) return at - 1;
    }
  }
}
