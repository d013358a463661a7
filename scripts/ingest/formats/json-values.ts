// Cuts a stream of JSON into the values that are its rows, without holding the whole document.
import { checkLineLength } from "../limits.ts";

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

/** The objects and arrays that follow the first `skipped` characters, up to the end of the array that holds them. */
export function bracketCutter(name: string, skipped: number, inArray: boolean): Cutter {
  const tokens = /"[^"\\]*(?:\\[\s\S][^"\\]*)*("?)|[{}[\]\n]/g;
  let toSkip = skipped;
  let held = "";
  let heldLine = 1;
  let closed = false;

  return (chunk, last) => {
    const text = closed ? "" : held + chunk;
    const values: JsonText[] = [];
    let start = Math.min(toSkip, text.length);
    heldLine += text.slice(0, start).split("\n").length - 1;
    toSkip -= start;
    let line = heldLine;
    let depth = 0;
    tokens.lastIndex = start;
    for (let token = tokens.exec(text); token && token[1] !== "" && !closed; token = tokens.exec(text)) {
      const mark = token[0];
      if (mark === "\n") line++;
      else if (mark === "{" || mark === "[") depth++;
      else if (mark === "}" || mark === "]") depth--;
      if (depth === 0 && (mark === "}" || mark === "]")) {
        checkLineLength(name, heldLine, tokens.lastIndex - start);
        values.push({ line: heldLine, text: text.slice(start, tokens.lastIndex).replace(/^[\s,]+/, "") });
      }
      if (depth === 0) [start, heldLine] = [tokens.lastIndex, line];
      closed = depth < 0;
    }
    held = text.slice(start);
    checkLineLength(name, heldLine, held.length);
    if (last && !closed && (inArray || /[{[]/.test(held))) {
      throw new Error(`${name} ends in the middle of its JSON, after line ${heldLine}. Fetch or export it again.`);
    }
    return values;
  };
}
