// Title search: each word of the query must begin a word of the title.

import { missingCapability } from "../model/capabilities.ts";
import { entryByKey } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import { linesStartingWith, type TitleIndex, type TitleLine, wholeTitleTerm, wordsOf } from "../model/title-words.ts";
import type { SelectOptions, TitleMatches } from "./answers.ts";
import { LIMITS } from "./limits.ts";
import { pageOf } from "./options.ts";
import { listedItem } from "./results.ts";
import { checkRules } from "./rules.ts";

/** A word's lines start with its most rated titles, so these are the ones that a search of a common word sees. */
const WORD_PAGES = 12;
const WHOLE_TITLE_PAGES = 2;

export async function searchTitles(model: Model, query: string, options: SelectOptions): Promise<TitleMatches> {
  const { offset, limit } = pageOf(options);
  if ([...query].length > LIMITS.query) {
    throw new QueryError("invalid", `A title search may have at most ${LIMITS.query} characters.`);
  }
  if (model.layout.titles === undefined) throw missingCapability(model.card, "titles", "a title search");
  const rules = checkRules(model, { filter: options.filter, fields: options.fields });
  const words = wordsOf(query);
  const lines =
    words.length > 0 ? await candidates(model, (await model.pages.read(model.layout.titles)).json(0), words) : [];
  const selection = await rules.selection;
  const passing = selection ? lines.filter(({ order }) => selection.items.has(order)) : lines;
  const keys = rank(passing, words).slice(offset, offset + limit);
  const results = keys.map(async (key) => listedItem(model, await entryByKey(model, "items", key), rules));
  return { model: model.card.version, results: await Promise.all(results) };
}

/** The lines of the query's rarest word. Where even those are too many, also the titles that begin with the query. */
async function candidates(model: Model, index: TitleIndex, words: string[]): Promise<TitleLine[]> {
  const read = ({ prefix, first, count }: TitlePages, most: number): Promise<TitleLine[]>[] =>
    Array.from({ length: Math.min(count, most) }, async (_, page) =>
      linesStartingWith((await model.pages.read(index.firstPage + first + page)).text(0), prefix),
    );
  const [rarest] = words
    .map((word) => pagesOf(index, word))
    .sort((a, b) => a.count - b.count || b.prefix.length - a.prefix.length);
  const whole =
    rarest.count > WORD_PAGES ? read(pagesOf(index, wholeTitleTerm(words.join(" "))), WHOLE_TITLE_PAGES) : [];
  return (await Promise.all([...read(rarest, WORD_PAGES), ...whole])).flat();
}

interface TitlePages {
  prefix: string;
  first: number;
  count: number;
}

function pagesOf({ terms }: TitleIndex, prefix: string): TitlePages {
  const first = Math.max(
    terms.findLastIndex((term) => term < prefix),
    0,
  );
  const last = terms.findLastIndex((term) => term < prefix || term.startsWith(prefix));
  return { prefix, first, count: last - first + 1 };
}

/** The title itself comes first, with or without its year; then whole words; then beginnings. Each by popularity. */
function rank(lines: TitleLine[], words: string[]): number[] {
  const phrase = words.join(" ");
  const matches = new Map<number, { key: number; tier: number; order: number }>();
  for (const { key, order, words: title } of lines) {
    const spaced = ` ${title} `;
    if (!words.every((word) => spaced.includes(` ${word}`))) continue;
    const itself = title.startsWith(phrase) && /^( (1[89]|20)\d\d)?$/.test(title.slice(phrase.length));
    const whole = words.every((word) => spaced.includes(` ${word} `));
    matches.set(key, { key, order, tier: Number(!itself) + Number(!whole) });
  }
  return [...matches.values()].sort((a, b) => a.tier - b.tier || a.order - b.order).map(({ key }) => key);
}
