// Which items each person disliked, or returned all of, and has not bought or liked since.
import { isBrowsing, speaksAgainst } from "../../../src/events/event-types.ts";
import type { Rejection } from "../../../src/model/histories.ts";
import { type Events, forEachPair, latestSameSale, typeAt } from "./events.ts";

/** A time for each item of each user. */
type PairTimes = Map<string, Map<string, number>>;

function raise(times: PairTimes, user: string, item: string, time: number): void {
  const own = times.get(user) ?? new Map<string, number>();
  times.set(user, own.set(item, Math.max(own.get(item) ?? 0, time || 0)));
}

/**
 * `isKept` has the sales that stand, and `returned` the rows that say that an item came back. It is cleared for the
 * browsing of a disliked item, which would draw in more of the same.
 */
export function findRejections(events: Events, isKept: Uint8Array, returned: Set<number>): Map<string, Rejection[]> {
  const { userIds, itemIds, items, times, ratings, quantities, undone = [] } = events;
  const dislikes = new Set(events.types.filter((type) => type.kind === "removal" && speaksAgainst(type)));
  // A line that came back is no row, and its item is rejected unless the rows say otherwise.
  const rejected: PairTimes = new Map();
  for (const { user, item, time, isReturn } of undone)
    if (isReturn && item !== undefined) raise(rejected, user, item, latestSameSale(time));
  if (dislikes.size + returned.size + rejected.size === 0) return new Map();

  const given = ratings?.filter((rating) => !Number.isNaN(rating)) ?? new Float32Array(0);
  const meanRating = given.reduce((sum, rating) => sum + rating, 0) / given.length;
  const [timeAt, ratingAt] = [times, ratings].map((column) => (row: number) => column?.[row] ?? Number.NaN);
  const stands = (row: number): boolean => isKept[row] === 1 && quantities?.[row] !== 0 && !returned.has(row);
  const isLiking = (row: number): boolean => typeAt(events, row).kind === "like" || ratingAt(row) >= meanRating;
  const isSale = (row: number): boolean => typeAt(events, row).kind === "purchase";
  const isDislike = (row: number): boolean => dislikes.has(typeAt(events, row));
  const lineOf = (row: number, user: number): number | undefined =>
    rejected.get(userIds[user])?.get(itemIds[items[row]]);

  function judge(rows: number[], user: number): void {
    const [id, item, soldAt] = [userIds[user], itemIds[items[rows[0]]], lineOf(rows[0], user)];
    const lastOf = (test: (row: number) => boolean): number => rows.findLastIndex((row) => stands(row) && test(row));
    const [liked, bought] = [lastOf(isLiking), lastOf(isSale)];
    const [disliked, cameBack] = [rows.findLastIndex(isDislike), rows.findLastIndex((row) => returned.has(row))];
    const isHeld = lastOf((row) => isSale(row) || typeAt(events, row).name === "") >= 0;
    if (isHeld || timeAt(rows[liked]) > (soldAt as number)) rejected.get(id)?.delete(item);
    if (!isHeld && cameBack > liked) raise(rejected, id, item, latestSameSale(timeAt(rows[cameBack])));
    if (disliked <= Math.max(liked, bought)) return;
    raise(rejected, id, item, timeAt(rows[disliked]));
    for (const row of rows) if (isBrowsing(typeAt(events, row).kind) && Number.isNaN(ratingAt(row))) isKept[row] = 0;
  }

  forEachPair(events, (row, user) => isDislike(row) || returned.has(row) || lineOf(row, user) !== undefined, judge);
  const listOf = (own: Map<string, number>): Rejection[] =>
    [...own.keys()].sort().map((item) => [item, events.isDated ? (own.get(item) as number) : 0]);
  return new Map([...rejected].flatMap(([user, own]) => (own.size > 0 ? [[user, listOf(own)]] : [])));
}
