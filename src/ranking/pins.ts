import type { Candidate } from "../search/candidate.ts";
import type { PageRange } from "./page.ts";

/**
 * A page of the list that has the pinned items first. `takeOthers` cuts a page from the rest of it. A pinned item gets
 * the score of the best of those, so that scores still fall down the list.
 */
export async function withPins(
  pinned: Candidate[],
  { offset, limit }: PageRange,
  takeOthers: (range: PageRange) => Promise<Candidate[]>,
): Promise<Candidate[]> {
  const onPage = pinned.slice(offset, offset + limit);
  if (onPage.length === 0) return takeOthers({ offset: offset - pinned.length, limit });
  const others = await takeOthers({ offset: 0, limit: Math.max(limit - onPage.length, 1) });
  const score = others[0]?.score ?? 0;
  const first = onPage.map(
    (pin): Candidate => ({ ...pin, score, isUnscored: true, rules: [{ rule: "pin", contribution: score }] }),
  );
  return [...first, ...others].slice(0, limit);
}
