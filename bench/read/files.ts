// The generated files that the reading benchmark uses.
import { createHash } from "node:crypto";
import { closeSync, openSync, writeSync } from "node:fs";
import type { Ratings } from "../../scripts/ingest/tables.ts";
import { seededRandom } from "../../scripts/random.ts";

const WORDS = 'the book was a slow start but I loved it, "really" and could not put down café story\n'.split(" ");

/** CSV in the shape of MovieLens's: half stars, and a timestamp. */
export function writeTimedCsv({ userIds, itemIds, offsets, items, values }: Ratings, path: string): void {
  const random = seededRandom(1);
  const file = openSync(path, "w");
  writeSync(file, "userId,itemId,rating,timestamp\n");
  for (const [user, id] of userIds.entries()) {
    let lines = "";
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      const stars = (values[row] - (random() < 0.3 ? 0.5 : 0)).toFixed(1);
      lines += `${id},${itemIds[items[row]]},${stars},${Math.floor(8e8 + random() * 8e8)}\n`;
    }
    writeSync(file, lines);
  }
  closeSync(file);
}

/** JSON Lines in the shape of Goodreads' reviews: long user ids, a worded date, and `textLength` characters of review. */
export function writeReviews(
  { userIds, itemIds, offsets, items, values }: Ratings,
  path: string,
  textLength: number,
): void {
  const random = seededRandom(1);
  const prose = Array.from({ length: 20_000 }, () => WORDS[Math.floor(random() * WORDS.length)]).join(" ");
  const file = openSync(path, "w");
  for (const [user, id] of userIds.entries()) {
    const user_id = createHash("md5").update(id).digest("hex");
    let lines = "";
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      const start = Math.floor(random() * (prose.length - textLength));
      const [weekday, day, month, year, clock] = new Date(1.2e12 + random() * 3e11).toUTCString().split(/,? /);
      const review = {
        user_id,
        book_id: itemIds[items[row]],
        rating: values[row],
        review_text: prose.slice(start, start + textLength),
        date_updated: `${weekday} ${month} ${day} ${clock} -0700 ${year}`,
      };
      lines += `${JSON.stringify(review)}\n`;
    }
    writeSync(file, lines);
  }
  closeSync(file);
}
