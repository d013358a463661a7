import { joinParts, jsonPart, textPart } from "../../src/model/parts.ts";
import { encodeLine, type TitleIndex, wholeTitleTerm, wordsOf } from "../../src/model/title-words.ts";
import type { PackContext } from "./context.ts";
import type { PackInputs } from "./inputs.ts";

/** A page of the index is this many times the size of a bucket. */
const PAGE_BUCKETS = 4;

/** Returns the page that lists the others, or nothing where no item has a title. */
export async function writeTitles(
  { writer, sizes }: PackContext,
  { items, catalogue, isListed }: PackInputs,
): Promise<number | undefined> {
  if (!catalogue.some((item) => item?.title)) return undefined;
  const words = Array.from(items.byPopularity, (item) => wordsOf((isListed(item) && catalogue[item]?.title) || ""));
  const titles = words.map((own) => own.join(" "));
  const orders = ordersByTerm(titles, words);
  if (orders.size === 0) return undefined;

  const index: TitleIndex = { firstPage: writer.nextPage, terms: [] };
  let page = "";
  for (const term of [...orders.keys()].sort()) {
    for (const order of orders.get(term) as number[]) {
      if (page === "") index.terms.push(term);
      page += encodeLine({ term, words: titles[order], key: items.keys[items.byPopularity[order]], order });
      if (page.length < PAGE_BUCKETS * sizes.bucketBytes) continue;
      await writer.add(joinParts([textPart(page)]));
      page = "";
    }
  }
  if (page !== "") await writer.add(joinParts([textPart(page)]));
  return writer.add(joinParts([jsonPart(index)]));
}

function ordersByTerm(titles: string[], words: string[][]): Map<string, number[]> {
  const orders = new Map<string, number[]>();
  for (const [order, title] of titles.entries()) {
    for (const term of title === "" ? [] : [wholeTitleTerm(title), ...words[order]]) {
      const earlier = orders.get(term);
      if (!earlier) orders.set(term, [order]);
      else if (earlier.at(-1) !== order) earlier.push(order);
    }
  }
  return orders;
}
