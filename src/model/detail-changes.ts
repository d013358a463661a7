// Prices and stock change daily, and items' records are most of a model. So changed details lie in pages of their
// own, each for a run of the items' buckets, and are laid over the records when they are read.
import { isPrivate } from "./attributes.ts";
import { bucketOfKey } from "./buckets.ts";
import type { Entry } from "./entries.ts";
import type { Buckets } from "./manifest.ts";
import type { StoredModel } from "./model.ts";
import { joinParts, jsonPart, type Parts, textPart } from "./parts.ts";

export type Details = [name: string, value: string][];

/** One item's new values. An empty one removes the detail. */
export type DetailChanges = Details;

export function applyChanges(details: Details, changes: DetailChanges): Details {
  if (changes.length === 0) return details;
  return [...new Map([...details, ...changes])].filter(([, value]) => value !== "");
}

/** Which of `count` pages has this item's changes. */
export function changePageOf(key: number, items: Buckets, count: number): number {
  return Math.floor((bucketOfKey(key) * count) / items.count);
}

/** The details' names; the items' keys; where each item's text ends; and those texts, as JSON by the names' places. */
export function encodeChanges(byKey: [key: number, changes: DetailChanges][]): Uint8Array {
  const names = [...new Set(byKey.flatMap(([, changes]) => changes.map(([name]) => name)))];
  const texts = byKey.map(([, changes]) =>
    JSON.stringify(changes.map(([name, value]) => [names.indexOf(name), value])),
  );
  const ends = new Uint32Array(texts.length);
  for (const [row, text] of texts.entries()) ends[row] = (ends[row - 1] ?? 0) + textPart(text).length;
  return joinParts([jsonPart(names), Uint32Array.from(byKey, ([key]) => key), ends, textPart(texts.join(""))]);
}

const decoder = new TextDecoder();

/** The keys of a page, and the changes in each of its rows. */
export function decodeChanges(page: Parts): { keys: Uint32Array; changesAt(row: number): DetailChanges } {
  const [names, keys, ends, texts] = [page.json<string[]>(0), page.words(1), page.words(2), page.bytes(3)];
  const changesAt = (row: number): DetailChanges => {
    const numbered: [number, string][] = JSON.parse(decoder.decode(texts.subarray(ends[row - 1] ?? 0, ends[row])));
    return numbered.map(([name, value]) => [names[name], value]);
  };
  return { keys, changesAt };
}

export async function detailsOf({ layout, pages }: StoredModel, item: Entry): Promise<Details> {
  const { detailChanges: run, items } = layout;
  if (!run) return item.details;
  const { keys, changesAt } = decodeChanges(await pages.read(run.first + changePageOf(item.key, items, run.count)));
  const row = keys.indexOf(item.key);
  return row < 0 ? item.details : applyChanges(item.details, changesAt(row));
}

/** Without the private columns. */
export async function publicDetailsOf(model: StoredModel, item: Entry): Promise<Details> {
  return (await detailsOf(model, item)).filter(([name]) => !isPrivate(name, model.layout.attributes?.notes));
}
