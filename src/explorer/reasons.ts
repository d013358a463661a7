// Why an item is in a list, in words that the explorer and the report share.
import type { Reason, Recommendation } from "../query/answers.ts";

/** What stands before the person's item. */
const THROUGH: Record<string, string> = {
  taste: "Close in taste to",
  rating: "Rated like",
  content: "Alike in content to",
  together: "Often goes with",
  next: "Often comes after",
};
/** The blend counts `next` in both directions. */
const BLENDED_NEXT = "Often just after or before";
const REPEAT = "This item was chosen before";
const IMPERSONAL = { trending: "Trending now", popular: "Popular overall" };

/** A part that is less than this share of the largest explains nothing. */
const LEAST_SHARE = 0.05;

export interface WordedReason {
  words: string;
  /** The person's item, whose name follows the words. */
  item?: Reason;
  contribution: number;
}

/** The parts of a score that count in the item's favour, the largest first. `by` is the list's. */
export function wordedReasons(by: string, { id, because = [], signals = {} }: Recommendation): WordedReason[] {
  const personal = because.map((item): WordedReason => {
    const { signal = by, contribution } = item;
    if (item.id === id) return { words: REPEAT, contribution };
    const words = by === "blend" && signal === "next" ? BLENDED_NEXT : (THROUGH[signal] ?? "Because of");
    return { words, item, contribution };
  });
  const impersonal = Object.entries(IMPERSONAL).map(([name, words]) => ({ words, contribution: signals[name] ?? 0 }));
  const all = [...personal, ...impersonal].sort((a, b) => b.contribution - a.contribution);
  return all.filter(({ contribution }) => contribution > 0 && contribution >= LEAST_SHARE * all[0].contribution);
}
