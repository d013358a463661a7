// What the text of one cell means.

export type DecimalMark = "point" | "comma";

const LONGEST_NUMBER = 100;
const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const MISSING = /^(|null|nan|na|n\/a|#n\/a|#(div\/0|ref|value|num)!|#name\?|none|nil|undefined|<na>|\\n|-|\?)$/i;
const NOT_SET = /^[([<](not ?set|not provided|none|other|unknown|null|empty|blank)[)\]>]$|^not[ _]set$/i;
/** Either a thousand and more, or three decimals. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
const OUT_OF = /\s*(%|stars?|(\/|out of)\s*\d+(\.0)?( stars)?)$/i;
const ACCOUNTING_NEGATIVE = /^\(([\d.,]+)\)$|^([\d.,]+)-$/;
const STARS = /^(★+½?|½)☆*$/;
const YES = /^(true|yes|y|liked?|(thumbs[ _]?)?up|recommended)$/i;
const NO = /^(false|no|n|disliked?|(thumbs[ _]?)?down|not recommended)$/i;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

/** Empty, or one of the words that tools write for an empty cell. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** What analytics and shops write where there is no id. */
export function isPlaceholder(cell: string): boolean {
  return isMissing(cell) || NOT_SET.test(cell);
}

/** The same, where a title may really be "None" or "Nil". */
export function isNoItem(cell: string): boolean {
  return NOT_SET.test(cell) || /^(null|NULL|undefined|NaN|nan|#?N\/A|n\/a|<NA>)$/.test(cell);
}

/** Whether nine cells in ten pass, so that a few bad rows decide nothing. */
export function mostly(cells: string[], test: (cell: string) => boolean): boolean {
  return cells.length > 0 && cells.filter((cell) => test(cell)).length >= cells.length * 0.9;
}

export function isAmbiguousNumber(cell: string): boolean {
  return AMBIGUOUS.test(cell);
}

/** The decimal mark that some of these cells prove, if they agree. */
export function decimalMarkOf(cells: string[]): DecimalMark | undefined {
  const proofs = cells.filter((cell) => !AMBIGUOUS.test(cell));
  const point = proofs.some((cell) => /^[-+]?([\d,]*\.\d+|\d+(,\d{3}){2,})$/.test(cell));
  const comma = proofs.some((cell) => /^[-+]?([\d.]*,\d+|\d+(\.\d{3}){2,})$/.test(cell));
  if (point === comma) return undefined;
  return point ? "point" : "comma";
}

/** A number as people write it: `4,5`, `1 200`, `4/5`, `yes`. NaN if it is none. `mark` settles `1,234` and `1.234`. */
export function parseNumber(cell: string, mark: DecimalMark = "point"): number {
  if (cell.length > LONGEST_NUMBER) return Number.NaN;
  if (/^\d+(\.\d\d?)?$/.test(cell)) return Number(cell);
  const text = cell
    .normalize("NFKC")
    .replace(/^'/, "")
    .replace("−", "-")
    .replace(OUT_OF, "")
    .replace(ACCOUNTING_NEGATIVE, "-$1$2");
  const grouping = GROUPED.exec(text)?.[1];
  const isDecimal = AMBIGUOUS.test(text) && grouping === (mark === "point" ? "." : ",");
  const plain = grouping && !isDecimal ? text.replaceAll(grouping, "") : text;
  if (NUMBER.test(plain)) return Number(plain.replace(",", "."));
  if (STARS.test(cell)) return cell.replace(/[☆½]/g, "").length + (cell.includes("½") ? 0.5 : 0);
  if (YES.test(text)) return 1;
  return NO.test(text) ? 0 : Number.NaN;
}
