// Types of event: what the usual names mean, and how much each counts.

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

/**
 * A type as a model counts it. `known` has the weights that it was trained with, by the key of each type and by its
 * kind. A model that knows one type or none has nothing to weigh another against.
 */
export function typeInModel(name: string, known: [key: string, weight: number][]): EventType {
  const usual = typeNamed(name);
  const weights = new Map(known);
  const otherwise = known.some(([, weight]) => weight > 0 && weight !== 1) ? usual.weight : Math.sign(usual.weight);
  return { ...usual, weight: weights.get(typeKey(name)) ?? weights.get(usual.kind) ?? otherwise };
}
