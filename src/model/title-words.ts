// The title index: lines of `term ⇥ words ⇥ key ⇥ order`, sorted by term and then by popularity. A title has a line
// for each of its words, and one whose term is all its words after a space.

const MAX_TITLE_CHARACTERS = 300;

/** Letters that Unicode does not split into a plain letter and an accent. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ς: "σ",
};
const NOT_PLAIN = new RegExp(`[${Object.keys(PLAIN).join("")}]`, "g");

/** Each character of a script that is written without spaces is a word, and so is each symbol or emoji. */
const ALONE = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{S}]`;
const WORD = new RegExp(String.raw`${ALONE}|(?:(?!${ALONE})[\p{L}\p{N}\p{Mc}])+`, "gu");

const IS_ALONE = new RegExp(`^${ALONE}$`, "u");
/** The same words, several times as fast. */
const ASCII = { text: /^[ -~]*$/, word: /[a-z0-9]+|[$+<=>^`|~]/g };

export const standsAlone = (word: string): boolean => word > "~" && IS_ALONE.test(word);

export interface TitleIndex {
  firstPage: number;
  /** The first term of each page. */
  terms: string[];
}

export interface TitleLine {
  term: string;
  /** The title's words, with spaces between. */
  words: string;
  key: number;
  /** 0 for the most rated item. */
  order: number;
}

/** The words of a title or a search, without case, accents or apostrophes. Punctuation counts only if that is all. */
export function wordsOf(text: string): string[] {
  const start = text.slice(0, MAX_TITLE_CHARACTERS);
  const quick = ASCII.text.test(start) && start.toLowerCase().replaceAll("'", "").match(ASCII.word);
  if (quick) return quick;
  const lower = start.normalize("NFKD").toLowerCase();
  const plain = lower.replace(/[\p{Mn}'’]/gu, "").replace(NOT_PLAIN, (letter) => PLAIN[letter]);
  return plain.match(WORD) ?? lower.match(/\p{P}/gu) ?? [];
}

export const wholeTitleTerm = (words: string): string => ` ${words}`;

export function encodeLine({ term, words, key, order }: TitleLine): string {
  return `\n${term}\t${words}\t${key}\t${order}`;
}

/** The lines of a page whose term starts with `prefix`. */
export function linesStartingWith(page: string, prefix: string): TitleLine[] {
  const lines: TitleLine[] = [];
  const opening = `\n${prefix}`;
  for (let start = page.indexOf(opening); start >= 0 && page.startsWith(opening, start); ) {
    const end = page.indexOf("\n", start + 1);
    const [term, words, key, order] = page.slice(start + 1, end < 0 ? undefined : end).split("\t");
    lines.push({ term, words, key: Number(key), order: Number(order) });
    start = end;
  }
  return lines;
}
