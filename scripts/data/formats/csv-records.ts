// Splits separated text into records, forgiving the quoting that real exports have.
import { checkLineLength, MAX_LINE, MAX_LIST } from "../limits.ts";
import type { Row } from "./table.ts";

export interface Syntax {
  /** A space stands for any run of spaces and tabs. */
  separator: string;
  quote: string;
  /** Whether `\"` is tried before `""`. */
  backslash: boolean;
  /** The number of cells in a record, once it is known. It decides between readings of doubtful quotes. */
  width?: number;
}

interface Parsed {
  cells: string[];
  /** The position of the `\n` that ends the record. */
  end: number;
}

/** One way to read a quoted cell. `opening` captures its body, then its closing quote if the text has one. */
interface Quoting {
  opening: RegExp;
  unescape(body: string): string;
}

const FEW_LINES = 3;
/** Past every limit on a row or a list, so that a line which will be refused is not cut up whole. */
const MOST_CELLS = 2 * MAX_LIST;

export class RecordSplitter {
  /** The number of the line at which the next record starts. */
  line = 1;
  readonly #name: string;
  readonly #syntax: Syntax;
  readonly #quotings: Quoting[];
  readonly #bareCell: RegExp;
  readonly #cellEnd: RegExp;
  #held = "";

  constructor(name: string, syntax: Syntax) {
    this.#name = name;
    this.#syntax = syntax;
    const separator = syntax.separator === " " ? "[ \\t]+(?![ \\t\\n])" : escapeForRegExp(syntax.separator);
    const padding = syntax.separator === "\t" ? " *" : "[ \\t]*";
    this.#quotings = quotingsOf(syntax, padding, separator);
    this.#bareCell = new RegExp(`[ ]*[^\\n]*?(?=${separator}|\\n)`, "y");
    this.#cellEnd = new RegExp(`${padding}(?:${separator}|(?=\\n)())`, "y");
  }

  /** Whether it holds no part of a record. */
  get isIdle(): boolean {
    return this.#held === "";
  }

  /** The records that `chunk` completes, less blank lines. */
  push(chunk: string, last = false): Row[] {
    const text = this.#held + chunk;
    const rows: Row[] = [];
    let start = 0;
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", start)) {
      checkLineLength(this.#name, this.line, end - start);
      const line = text.slice(start, end);
      if (line.includes(this.#syntax.quote)) {
        const record = this.#quotedRecord(text, start, end, last || text.length - start > MAX_LINE);
        if (!record) break;
        rows.push({ line: this.line, cells: record.cells });
        if (record.end > end) this.line += text.slice(end, record.end).split("\n").length - 1;
        end = record.end;
      } else if (line !== "") {
        rows.push({ line: this.line, cells: this.#split(line) });
      }
      this.line++;
      start = end + 1;
    }
    this.#held = text.slice(start);
    checkLineLength(this.#name, this.line, this.#held.length);
    return rows;
  }

  #split(line: string): string[] {
    const { separator } = this.#syntax;
    if (separator === " ") return line.trim().split(/[ \t]+/, MOST_CELLS);
    const cells: string[] = [];
    let start = 0;
    for (
      let end = line.indexOf(separator);
      end >= 0 && cells.length < MOST_CELLS;
      end = line.indexOf(separator, start)
    ) {
      cells.push(line.slice(start, end).trim());
      start = end + separator.length;
    }
    cells.push(line.slice(start).trim());
    return cells;
  }

  /** The first reading of the quotes that gives a record of the right width. Undefined until more text comes. */
  #quotedRecord(text: string, start: number, lineEnd: number, last: boolean): Parsed | undefined {
    const { width } = this.#syntax;
    let fallback: Parsed | undefined;
    for (const quoting of this.#quotings) {
      // A sound record of another width is likelier than quotes that nobody escaped.
      if (quoting === this.#quotings.at(-1) && fallback?.end === lineEnd) return fallback;
      const record = this.#parse(text, start, quoting);
      if (record === "unfinished" && !last) return undefined;
      if (typeof record === "string") continue;
      if (record.end > lineEnd && this.#swallowsRecords(text.slice(start, record.end))) continue;
      if (width === undefined || record.cells.length === width) return record;
      fallback ??= record;
    }
    const literal = { cells: this.#split(text.slice(start, lineEnd)), end: lineEnd };
    return literal.cells.length === width ? literal : (fallback ?? literal);
  }

  #parse(text: string, start: number, quoting: Quoting): Parsed | "unfinished" | "invalid" {
    const cells: string[] = [];
    for (let position = start; ; position = this.#cellEnd.lastIndex) {
      const quoted = matchAt(quoting.opening, text, position);
      const cell = quoted ?? matchAt(this.#bareCell, text, position);
      if (!cell || quoted?.[2] === "" || position + cell[0].length >= text.length) return "unfinished";
      cells.push((quoted ? quoting.unescape(quoted[1]) : cell[0]).trim());
      const ending = matchAt(this.#cellEnd, text, position + cell[0].length);
      if (!ending) return text.includes("\n", position + cell[0].length) ? "invalid" : "unfinished";
      if (ending[1] !== undefined) return { cells, end: this.#cellEnd.lastIndex };
      if (cells.length === MOST_CELLS)
        return text.includes("\n", position) ? { cells, end: text.indexOf("\n", position) } : "unfinished";
    }
  }

  /** Two stray quotes, lines apart, look like one cell with line breaks. But then each line is a record itself. */
  #swallowsRecords(record: string): boolean {
    const lines = record.split("\n").map((line) => this.#split(line));
    const [first] = lines;
    // A few lines of prose may have the right width by chance, so then every cell must fit its column.
    const fits = (cell: string, column: number): boolean =>
      /\d/.test(cell) === /\d/.test(first[column]) ||
      (column > 0 && (lines.length > FEW_LINES || first[column].startsWith(this.#syntax.quote)));
    return lines.every((cells) => cells.length === this.#syntax.width && cells.every(fits));
  }
}

function quotingsOf({ quote: q, backslash }: Syntax, padding: string, separator: string): Quoting[] {
  const undouble = (body: string): string => body.replaceAll(q + q, q);
  const opening = (body: string): RegExp => new RegExp(`${padding}${q}${body}`, "y");
  const doubled = { opening: opening(`([^${q}]*(?:${q}${q}[^${q}]*)*)(${q}?)`), unescape: undouble };
  const escaped = {
    opening: opening(`([^${q}\\\\]*(?:\\\\[^][^${q}\\\\]*)*)(${q}?)`),
    unescape: (body: string): string => body.replace(/\\(["'\\])/g, "$1"),
  };
  // Some writers escape nothing, and only the separator tells which quote closes a cell.
  const unescaped = { opening: opening(`([^\\n]*?)(${q})(?=${padding}(?:${separator}|\\n))`), unescape: undouble };
  return backslash ? [escaped, doubled, unescaped] : [doubled, escaped, unescaped];
}

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function escapeForRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
