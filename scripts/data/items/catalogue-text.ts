import { isWebLink } from "../../../src/model/links.ts";
import { parseNumber } from "../cells.ts";
import { detached } from "../formats/text.ts";

const NO_VALUE = /^(|unknown|n\/a|na|#n\/a|nan|null|none|\\n|-|\[\]|\{\}|\(no genres listed\))$/i;

/** Whether a category or a detail says only that there is none. A title may really be "Unknown". */
export function isNoValue(text: string): boolean {
  return NO_VALUE.test(text);
}

/** On one line, and safe to keep. */
export function cleanText(cell: string): string {
  const line = /[\t\n\r]/.test(cell) ? cell.replace(/\s+/g, (gap) => (/[\t\n\r]/.test(gap) ? " " : gap)) : cell;
  return detached(line.replaceAll("\0", "").trim());
}

/** Cloudflare takes no longer URL. Part of a link is of no use, so a longer one is left out. */
export const LONGEST_LINK = 16_384;
const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  nbsp: " ",
  rsquo: "’",
  ndash: "–",
  mdash: "—",
};

/** An address on the web, or a path. */
export function isLink(cell: string): boolean {
  return /^(https?:\/\/|\/|www\.|data:\w+\/|[^\s/]+\/\S+$)/i.test(cell);
}

/** A whole address on the web or on the shop's own site, or else nothing. */
export function safeLink(cell: string): string {
  return cell.length <= LONGEST_LINK && isWebLink(cell) ? cleanText(cell) : "";
}

/** The words of a description in HTML. The result is text, and is never shown as markup. */
export function withoutMarkup(html: string): string {
  const decoded = (entity: string, name: string): string => {
    const code = name.startsWith("#") ? Number(name.replace(/^#x/i, "0x").replace("#", "")) : undefined;
    if (code === undefined) return Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : entity;
    return code > 0 && code < 0xd800 ? String.fromCodePoint(code) : "";
  };
  return html
    .replace(/<(script|style)\b.*?(<\/\1>|$)/gis, "")
    .replace(/<\/?(b|i|em|strong|span|a|u)\b[^<>]*>/gi, "")
    .replace(/<[!/a-z][^<>]*(>|$)|\\n/gi, " ")
    .replace(/&(#?\w{1,8});/g, decoded)
    .replace(/\s+/g, " ")
    .trim();
}

/** The number in `15.00 USD`, `£1,299.00` or `12,50`, written with a point. */
export function priceIn(cell: string): { value: number; text: string; currency?: string } | undefined {
  const digits = /\d[\d.,' ]{0,20}/.exec(cell)?.[0].trim() ?? "";
  const value = parseNumber(digits);
  if (Number.isNaN(value)) return undefined;
  return {
    value,
    text: /^\d+(\.\d+)?$/.test(digits) ? digits : value.toFixed(2),
    currency: /\b[A-Z]{3}\b/.exec(cell)?.[0],
  };
}
