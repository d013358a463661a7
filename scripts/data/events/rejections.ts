// Which items each person disliked, or returned all of, and has not bought or liked since.
import { isBrowsing, speaksAgainst } from "../../../src/events/event-types.ts";
import { type Events, forEachPair, typeAt } from "./events.ts";

/**
 * `isKept` has the sales that stand, and `returned` the rows that say that an item came back. It is cleared for the
 * browsing of a disliked item, which would draw in more of the same.
 */
export function findRejections(events: Events, isKept: Uint8Array, returned: Set<number>): Map<string, string[]> {
  const { userIds, itemIds, items, times, ratings, quantities, undone = [] } = events;
  const dislikes = new Set(events.types.filter((type) => type.kind === "removal" && speaksAgainst(type)));
  /** By user and item, when the latest line that came back was sold. Such a line is no row. */
  const lines = new Map<string, Map<string, number>>();
  for (const { user, item, time, isReturn } of undone) {
    const own = lines.get(user) ?? new Map<string, number>();
    if (isReturn && item !== undefined) lines.set(user, own.set(item, Math.max(own.get(item) ?? 0, time || 0)));
  }
  const rejected = new Map([...lines].map(([user, own]) => [user, new Set(own.keys())]));
  if (dislikes.size + returned.size + lines.size === 0) return new Map();

  const given = ratings?.filter((rating) => !Number.isNaN(rating)) ?? new Float32Array(0);
  const meanRating = given.reduce((sum, rating) => sum + rating, 0) / given.length;
  const stands = (row: number): boolean => isKept[row] === 1 && quantities?.[row] !== 0 && !returned.has(row);
  const isLiking = (row: number): boolean =>
    typeAt(events, row).kind === "like" || (ratings?.[row] as number) >= meanRating;
  const isSale = (row: number): boolean => typeAt(events, row).kind === "purchase";
  const isDislike = (row: number): boolean => dislikes.has(typeAt(events, row));
  const lineOf = (row: number, user: number): number | undefined => lines.get(userIds[user])?.get(itemIds[items[row]]);
  forEachPair(
    events,
    (row, user) => isDislike(row) || returned.has(row) || lineOf(row, user) !== undefined,
    (rows, user) => {
      const lastOf = (test: (row: number) => boolean): number => rows.findLastIndex((row) => stands(row) && test(row));
      const [liked, bought] = [lastOf(isLiking), lastOf(isSale)];
      const isDisliked = rows.findLastIndex(isDislike) > Math.max(liked, bought);
      const isHeld = lastOf((row) => isSale(row) || typeAt(events, row).name === "") >= 0;
      const soldAt = lineOf(rows[0], user);
      const cameBack =
        rows.findLastIndex((row) => returned.has(row)) > liked ||
        (soldAt !== undefined && !(liked >= 0 && (times?.[rows[liked]] as number) > soldAt));
      const own = rejected.get(userIds[user]) ?? new Set();
      rejected.set(userIds[user], own);
      own[isDisliked || (cameBack && !isHeld) ? "add" : "delete"](itemIds[items[rows[0]]]);
      for (const row of isDisliked ? rows : [])
        if (isBrowsing(typeAt(events, row).kind) && Number.isNaN(ratings?.[row] ?? Number.NaN)) isKept[row] = 0;
    },
  );
  const lists = [...rejected].map(([user, own]): [string, string[]] => [user, [...own].sort()]);
  return new Map(lists.filter(([, own]) => own.length > 0));
}
