// Generated ratings with long tails on both sides, and with tastes for a model to find.
import { closeSync, openSync, writeSync } from "node:fs";
import type { Ratings } from "../../scripts/data/tables.ts";
import { scramble, seededRandom } from "../../scripts/shared/random.ts";

export interface Shape {
  users: number;
  items: number;
  ratings: number;
  seed?: number;
}

/** After `tiny`: the shapes of MovieLens 1M and 25M, and of a tenth of Goodreads' reviews. */
export const SHAPES = {
  tiny: { users: 1_500, items: 800, ratings: 40_000 },
  small: { users: 6_040, items: 3_706, ratings: 1_000_000 },
  dense: { users: 162_000, items: 62_000, ratings: 25_000_000 },
  sparse: { users: 215_000, items: 430_000, ratings: 1_100_000 },
} satisfies Record<string, Shape>;

const GENRES = 96;
/** The share of a user's items that come from their three favourite genres. */
const LOYALTY = 0.7;

/** Exactly that many users, items and ratings, from 1 to 5. Every user and item has one at least. */
export function generateRatings({ users, items, ratings, seed = 1 }: Shape): Ratings {
  if (ratings < users + items || ratings > (users * items) / 4) throw new RangeError("No data has that shape.");
  const random = seededRandom(seed);
  const genres = Math.min(GENRES, Math.ceil(items / 20));
  const offsets = userOffsets(users, items, ratings, random);
  const itemAt = shuffled(items, random);
  const placeOf = new Uint32Array(items);
  itemAt.forEach((item, place) => {
    placeOf[item] = place;
  });
  const noise = (key: number): number => scramble(key + seed * 0x51ed27) / 2 ** 32 - 0.5;
  const chosen = new Uint32Array(ratings);
  const values = new Float32Array(ratings);
  const lastUser = new Int32Array(items).fill(-1);
  // An item's place in the order of popularity sets its genre. Chances fall as 1 / (place + head).
  const head = Math.min(items / 20, 40);
  const tail = Math.log(items / head + 1);
  let unplaced = items;

  for (let user = 0; user < users; user++) {
    const favourites = [0, 1, 2].map(() => Math.floor(random() * genres));
    const [start, end] = [offsets[user], offsets[user + 1]];
    for (let row = start; row < end; ) {
      let place = Math.min(Math.floor(head * Math.expm1(random() * tail)), items - 1);
      if (random() < LOYALTY) place += favourites[Math.floor(random() * 3)] - (place % genres);
      // Some rows go to each item in turn, from the least popular, so that none is left out.
      if (unplaced > 0 && random() * (ratings - row) < 1.05 * unplaced) place = --unplaced;
      if (place >= items || lastUser[place] === user) continue;
      lastUser[place] = user;
      chosen[row++] = itemAt[place];
    }
    chosen.subarray(start, end).sort();
    for (let row = start; row < end; row++) {
      const genre = placeOf[chosen[row]] % genres;
      const taste = (favourites.includes(genre) ? 0.6 : 0) + 5 * noise(2 * user) * noise(~genre);
      const stars = 3.2 + taste + 1.4 * noise(2 * user + 1) + 1.6 * noise(~(chosen[row] + genres));
      values[row] = Math.min(Math.max(Math.round(stars + 1.6 * (random() - random())), 1), 5);
    }
  }
  const ids = (count: number): string[] => Array.from({ length: count }, (_, index) => String(index + 1));
  return { userIds: ids(users), itemIds: ids(items), offsets, items: chosen, values, feedback: "ratings" };
}

/** Log-logistic activity, with no user holding more than half of the items. */
function userOffsets(users: number, items: number, ratings: number, random: () => number): Uint32Array {
  const activity = Float64Array.from({ length: users }, () => (1 / (random() * 0.9995 + 0.0005) - 1) ** 0.7);
  const scale = (ratings - users) / activity.reduce((sum, value) => sum + value, 0);
  const most = Math.floor(items / 2);
  const counts = activity.map((value) => Math.min(1 + Math.floor(value * scale), most));
  let missing = ratings - counts.reduce((sum, count) => sum + count, 0);
  for (let user = 0; missing > 0; user = (user + 1) % users) {
    if (counts[user] === most) continue;
    counts[user]++;
    missing--;
  }
  const offsets = new Uint32Array(users + 1);
  for (let user = 0; user < users; user++) offsets[user + 1] = offsets[user] + counts[user];
  return offsets;
}

function shuffled(count: number, random: () => number): Uint32Array {
  const order = new Uint32Array(count);
  for (let index = 0; index < count; index++) {
    const other = Math.floor(random() * (index + 1));
    order[index] = order[other];
    order[other] = index;
  }
  return order;
}

export function writeCsv({ userIds, itemIds, offsets, items, values }: Ratings, path: string): void {
  const file = openSync(path, "w");
  let text = "userId,itemId,rating\n";
  userIds.forEach((user, index) => {
    for (let row = offsets[index]; row < offsets[index + 1]; row++) {
      text += `${user},${itemIds[items[row]]},${values[row]}\n`;
    }
    if (text.length < 1 << 16) return;
    writeSync(file, text);
    text = "";
  });
  writeSync(file, text);
  closeSync(file);
}
