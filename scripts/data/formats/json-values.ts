// Cuts a stream of JSON into the values that are its rows, without holding the whole document.
import { checkDepth, checkLineLength, MAX_DEPTH } from "../limits.ts";

export interface JsonText {
  line: number;
  text: string;
}

export type Cutter = (chunk: string, last: boolean) => JsonText[];

/** JSON Lines. A broken line harms no other. */
export function lineCutter(name: string): Cutter {
  let held = "";
  let line = 0;
  return (chunk) => {
    const lines = (held + chunk).split("\n");
    held = lines.pop() ?? "";
    const values = lines.map((text) => {
      checkLineLength(name, ++line, text.length);
      return { line, text: text.trim().replace(/,$/, "") };
    });
    checkLineLength(name, line + 1, held.length);
    return values.filter(({ text }) => text !== "" && !/^(\/\/|#|```)/.test(text));
  };
}

/** Where a document's rows lie: inside `depth` brackets, in the array under `key` or, with none, in every array there. */
export interface Nesting {
  depth: number;
  key?: string;
}

/** A string, with its closing quote if the text has one; a bracket; or a line end. */
const TOKEN = /"[^"\\]*(?:\\[\s\S][^"\\]*)*("?)|[{}[\]\n]/;
const DEEPEST_WRAPPER = 32;
const HOLDS_ROWS = /^"(data|rows|records|results|ratings|interactions)"$/i;

/** Tells a wrapper, such as `{"data": [`, from objects that are the rows themselves. */
export function nestingOf(head: string): Nesting {
  if (/^\s*\[/.test(head)) return { depth: 1 };
  const open: string[] = [];
  const arrays: Required<Nesting>[] = [];
  let key = "";
  let isRepeated = false;
  for (const { 0: mark, index } of head.matchAll(new RegExp(TOKEN, "g"))) {
    if (mark === "[" && !open.includes("[") && /^\s*\{/.test(head.slice(index + 1, index + 200))) {
      if (HOLDS_ROWS.test(key) && open.length <= 2) return { depth: open.length + 1, key };
      arrays.push({ depth: open.length + 1, key });
    }
    if (mark === "{" || mark === "[") open.push(mark);
    else if (mark === "}" || mark === "]") open.pop();
    else if (mark !== "\n") key = mark;
    if (open.length === 0 && mark === "}") isRepeated = head.includes("{", index);
    if (isRepeated || open.length > DEEPEST_WRAPPER) break;
  }
  // A key that comes twice belongs to rows, as the genres of each film do.
  if (isRepeated || arrays.length === 0 || new Set(arrays.map(({ key }) => key)).size < arrays.length)
    return { depth: 0 };
  return { depth: arrays.reduce((least, { depth }) => Math.min(least, depth), Infinity) };
}

/** The objects and arrays that are rows, after the first `skipped` characters. Documents may follow one another. */
export function bracketCutter(name: string, skipped: number, nesting: Nesting): Cutter {
  const tokens = new RegExp(TOKEN, "g");
  let toSkip = skipped;
  let held = "";
  let heldLine = 1;
  let depth = 0;
  let key = "";
  let inRows = nesting.depth === 0;

  function passWrapper(mark: string): void {
    if (mark === "}" || mark === "]") depth = Math.max(depth - 1, 0);
    else if (mark !== "{" && mark !== "[") key = mark;
    else if (++depth === nesting.depth) inRows = mark === "[" && (nesting.key ?? key) === key;
  }

  return (chunk, last) => {
    const text = held + chunk;
    const values: JsonText[] = [];
    let start = Math.min(toSkip, text.length);
    heldLine += text.slice(0, start).split("\n").length - 1;
    toSkip -= start;
    let line = heldLine;
    let rowDepth = 0;
    tokens.lastIndex = start;
    for (let token = tokens.exec(text); token && token[1] !== ""; token = tokens.exec(text)) {
      const mark = token[0];
      const opens = mark === "{" || mark === "[";
      if (mark === "\n") line++;
      else if (rowDepth === 0 && !(opens && inRows && depth === nesting.depth)) passWrapper(mark);
      else if (opens && rowDepth++ === 0) start = token.index;
      else if ((mark === "}" || mark === "]") && --rowDepth === 0) {
        checkLineLength(name, heldLine, tokens.lastIndex - start);
        values.push({ line: heldLine, text: text.slice(start, tokens.lastIndex) });
      }
      if (opens) checkDepth(name, line, rowDepth);
      if (rowDepth === 0) [start, heldLine] = [tokens.lastIndex, line];
    }
    held = text.slice(start);
    checkLineLength(name, heldLine, held.length);
    if (last && depth + rowDepth > 0) {
      throw new Error(`${name} ends in the middle of its JSON, after line ${heldLine}. Fetch or export it again.`);
    }
    return values;
  };
}

/** To be asked before parsing, since deep JSON takes far more memory than its text. Text that cannot be deep gives 0. */
export function depthOf(text: string): number {
  if (text.length <= MAX_DEPTH || !(text.includes("[", 1) || text.includes("{", 1))) return 0;
  let [depth, deepest] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === "{" || mark === "[") deepest = Math.max(deepest, ++depth);
    else if (mark === "}" || mark === "]") depth--;
    else if (mark === '"') at = closingQuote(text, at);
  }
  return deepest;
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
