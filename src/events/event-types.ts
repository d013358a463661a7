// Types of event: what the usual names mean, and how much each counts.
import type { Model } from "../model/model.ts";

export type EventKind =
  "return" | "removal" | "impression" | "purchase" | "checkout" | "like" | "view" | "cart" | "rating" | "other";

export interface EventType {
  /** As the file spells it. */
  name: string;
  kind: EventKind;
  /** How much one such event counts. */
  weight: number;
}

/** The first that matches a name, in lower case with no spaces, is its kind. */
const KINDS: [EventKind, weight: number, RegExp][] = [
  ["return", 0, /refund|return|cancel|chargeback|void|credit(note|memo)|^credit$/],
  ["removal", 0, /remov|delet|dislik|un(lik|fav|follow|sav|subscrib)|thumbs?down|^(skip|hide|dismiss)|notinterested/],
  ["impression", 0, /impression|list(view|filter)|view(ed)?(item|product)list|promotion|orderupdated/],
  [
    "purchase",
    5,
    /purchas|transaction|(order|checkout)(complete|placed|created|paid)|(completed?|placed?)order|^order(ed|edproduct)?$|buy|bought|^(sale|sold|paid|invoice|conversion|booking)$/,
  ],
  ["checkout", 3, /checkout|(payment|shipping)info/],
  ["view", 1, /view|click|^(pv|select(item|content)|detail|watch|play|listen|read|open|visit|seen)/],
  ["cart", 3, /cart|basket|bag$|^(productadded|addedproduct|add)$/],
  ["like", 2, /like|fav|wish|bookmark|save|share|follow|comment|thumbs?up/],
];

/** Whether an event of this kind shows interest in an item that the person may never have had. */
export const isBrowsing = (kind: EventKind): boolean => ["view", "like", "cart", "checkout"].includes(kind);

/** Names that differ only in case or punctuation are one type. */
export const typeKey = (name: string): string =>
  name
    .normalize("NFKC")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();

export function typeNamed(name: string): EventType {
  const key = typeKey(name);
  // "Review" holds "view".
  if (/^rate|rating|rated|review/.test(key) && !/preview/.test(key)) return { name, kind: "rating", weight: 1 };
  const [kind, weight] = KINDS.find(([, , pattern]) => pattern.test(key)) ?? ["other", 1];
  return { name, kind, weight };
}

/** A click leads to a page, whose view is then the same act. */
export const isClick = ({ name, kind }: EventType): boolean => kind === "view" && /click|^select/.test(typeKey(name));

/** Whether such an event speaks against the item. A removal from a cart does not, nor a cancelled order. */
export function speaksAgainst({ name, kind, weight }: EventType): boolean {
  const key = typeKey(name);
  if (kind === "return") return !/cancel|void/.test(key);
  return kind === "removal" && weight === 0 && /dislik|thumbs?down|^(hide|dismiss)|notinterested/.test(key);
}

/** By the key of each type and by its kind. Events with no type have the empty key. */
export type TypeWeights = [key: string, weight: number][];

const heaviestKindIn = (known: TypeWeights): [kind: string, usual: number] | undefined =>
  KINDS.filter(([kind, usual]) => usual > 0 && known.some(([key, weight]) => key === kind && weight > 0))
    .map(([kind, usual]): [string, number] => [kind, usual])
    .sort((a, b) => b[1] - a[1])[0];

/** A type that the model has not met weighs as usual beside its heaviest: a view is a fifth of a purchase that counts 1. */
export function typeInModel(name: string, known: TypeWeights): EventType {
  const [type, weights] = [typeNamed(name), new Map(known)];
  const [heaviest = "", usual = 1] = heaviestKindIn(known) ?? [];
  const beside = (type.weight * (weights.get(heaviest) ?? 1)) / usual;
  return { ...type, weight: weights.get(typeKey(name) || type.kind) ?? weights.get(type.kind) ?? beside };
}

/** Stored weights with no empty key may all be 1 for want of a second type. Only the heaviest kind's then stands. */
export function chosenWeights(stored: TypeWeights = []): TypeWeights {
  if (stored.some(([key, weight]) => key === "" || (weight > 0 && weight !== 1))) return stored;
  return stored.filter(([key, weight]) => weight === 0 || key === heaviestKindIn(stored)?.[0]);
}

/** Counts of which a model says nothing more are taken for quantities bought. */
export function weightsOfModel({ card, layout }: Pick<Model, "card" | "layout">): TypeWeights {
  const known = chosenWeights(layout.signals?.types);
  const isOfSales = known.length === 0 && card.feedback === "counts" && !layout.signals?.hasSessions;
  return isOfSales ? [["purchase", 1]] : known;
}

export const hasPurchases = (known: TypeWeights): boolean => heaviestKindIn(known)?.[0] === "purchase";
