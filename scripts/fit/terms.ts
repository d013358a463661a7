// What a catalogue says of an item, as terms. Prices, stock, links and codes say nothing of what it is like.
import { categoryKey } from "../../src/model/segment.ts";
import { standsAlone, wordsOf } from "../../src/model/title-words.ts";
import type { CatalogueItem } from "../data/tables.ts";

export const FIELDS = ["title", "categories", "description", "attributes"] as const;

export type TermField = (typeof FIELDS)[number];

const OF_AN_OFFER =
  /price|preis|prix|precio|cost|margin|currency|discount|sale|stock|availab|inventory|quantity|status|shipping|sku|barcode|(^|[^a-z])(id|url|link|image|date|created|updated)($|[^a-z])/i;
/** A link, a yes or a no, or digits with no more than a unit, a month or the letters of a time. */
const NOT_WORDS =
  /^(https?:|\/|(true|false|yes|no)$|\P{L}*$|[^\p{L}\d]*\d\P{L}*([a-z]{1,3}(\P{L}+|$)){0,2}$|[a-z]{3} \d\P{L}*$)/iu;
const OF_PROSE = /desc|summary|overview|synopsis|plot|abstract|body|text|title|name/i;
/** A value of more words than this is read as prose. */
const LONGEST_ATTRIBUTE = 4;

export const describesItem = ([name, value]: [string, string]): boolean =>
  !NOT_WORDS.test(value) && !OF_AN_OFFER.test(name);

/** A term may repeat. A pair of words has a space in it, and a category or an attribute a colon. */
export function termsOf({ title = "", categories, details }: CatalogueItem): Record<TermField, string[]> {
  const terms = {
    title: withPairs(wordsOf(title), () => true),
    categories: [...new Set(categories.map((name) => `category:${categoryKey(name)}`))],
    description: [] as string[],
    attributes: [] as string[],
  };
  for (const [name, value] of details.filter(describesItem)) {
    const entries = OF_PROSE.test(name) ? undefined : value.split(/[,|;]/).map(wordsOf);
    if (entries?.every((words) => words.length <= LONGEST_ATTRIBUTE)) {
      for (const words of entries) if (words.length > 0) terms.attributes.push(`${name}:${words.join("-")}`);
    } else {
      // In a script with no spaces each character is a word, and pairs of them stand for its real words.
      terms.description.push(...withPairs(wordsOf(value), standsAlone));
    }
  }
  return terms;
}

function withPairs(words: string[], joins: (word: string) => boolean): string[] {
  for (let next = 1, end = words.length; next < end; next++) {
    if (joins(words[next]) && joins(words[next - 1])) words.push(`${words[next - 1]} ${words[next]}`);
  }
  return words;
}
