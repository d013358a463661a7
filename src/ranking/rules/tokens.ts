// Cuts a filter's text into words, quoted text and marks.

export interface Token {
  kind: "word" | "quoted" | "mark" | "end";
  /** Without its quotes and escapes. */
  text: string;
  /** Where it starts, counting from 0. */
  at: number;
}

/** A fault in a filter. `at` counts from 0. */
export class FilterError extends Error {
  override name = "FilterError";
  readonly at: number;

  constructor(at: number, message: string) {
    super(message);
    this.at = at;
  }

  /** `option` is where the filter was given. */
  locatedIn(option: string): string {
    return `In ${option}, at character ${this.at + 1}: ${this.message}`;
  }
}

const LONGEST_SHOWN = 40;

/** Someone's text, for a message. */
export function shown(text: string): string {
  return JSON.stringify(text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text);
}

/** A word may hold an apostrophe, as in `Levi's`. Only a quote that is never closed matches the last choice. */
const TOKEN =
  /(?<mark>[<>!=]=|<>|[<>!=()[\],])|(?<word>[^\s<>!=()[\],"'][^\s<>!=()[\],"]*)|(?<quoted>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|["']/gs;

/** The last token is the `end`. */
export function tokensOf(filter: string): Token[] {
  const tokens: Token[] = [];
  for (const { groups, index: at } of filter.matchAll(TOKEN)) {
    const { mark, word, quoted } = groups ?? {};
    if (mark) tokens.push({ kind: "mark", text: mark, at });
    else if (word) tokens.push({ kind: "word", text: word, at });
    else if (quoted) tokens.push({ kind: "quoted", text: quoted.slice(1, -1).replace(/\\(["'\\])/g, "$1"), at });
    else throw new FilterError(at, "this quote is never closed.");
  }
  return [...tokens, { kind: "end", text: "", at: filter.length }];
}
