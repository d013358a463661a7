// The generated files that the reading benchmark uses.
import { createHash } from "node:crypto";
import { closeSync, openSync, writeSync } from "node:fs";
import type { Ratings } from "../../scripts/data/tables.ts";
import { seededRandom } from "../../scripts/shared/random.ts";

const WORDS = 'the book was a slow start but I loved it, "really" and could not put down café story\n'.split(" ");

/** A prime, so that steps of this size visit every row once. */
const SHUFFLING_STEP = 15_485_863;

/** CSV in the shape of MovieLens's: half stars, and a timestamp. Its rows are in the order of users, or in none. */
export function writeTimedCsv(
  { userIds, itemIds, offsets, items, values }: Ratings,
  path: string,
  isShuffled: boolean,
): void {
  const random = seededRandom(1);
  const users = new Uint32Array(items.length);
  for (const user of userIds.keys()) users.fill(user, offsets[user], offsets[user + 1]);
  const file = openSync(path, "w");
  let lines = "userId,itemId,rating,timestamp\n";
  for (let line = 0; line < items.length; line++) {
    const row = isShuffled ? (line * SHUFFLING_STEP) % items.length : line;
    const stars = random() < 0.3 ? `${values[row] - 1}.5` : `${values[row]}.0`;
    lines += `${userIds[users[row]]},${itemIds[items[row]]},${stars},${Math.floor(8e8 + random() * 8e8)}\n`;
    if (lines.length < 2 ** 16 && line < items.length - 1) continue;
    writeSync(file, lines);
    lines = "";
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
  const texts = Array.from({ length: 1000 }, (_, index) =>
    JSON.stringify(prose.slice(50 * index, 50 * index + textLength)),
  );
  const days = Array.from({ length: 3000 }, (_, day) => new Date(1.2e12 + day * 864e5).toUTCString().split(/,? /));
  const pick = <Choice>(choices: Choice[]): Choice => choices[Math.floor(random() * choices.length)];
  const sixtieths = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));
  const file = openSync(path, "w");
  for (const [user, id] of userIds.entries()) {
    const userId = createHash("md5").update(id).digest("hex");
    let lines = "";
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      const [weekday, day, month, year] = pick(days);
      const date = `${weekday} ${month} ${day} 12:${pick(sixtieths)}:${pick(sixtieths)} -0700 ${year}`;
      lines += `{"user_id":"${userId}","book_id":"${itemIds[items[row]]}","rating":${values[row]},"review_text":${pick(texts)},"date_updated":"${date}"}\n`;
    }
    writeSync(file, lines);
  }
  closeSync(file);
}

/** A shop's sessions in order of time: views, carts, purchases and a few refunds. A fifth of the visitors never sign in. */
export function writeShopEvents(rows: number, path: string): void {
  const random = seededRandom(1);
  const skewed = (count: number): number => 1 + Math.floor(count * random() ** 2);
  const file = openSync(path, "w");
  let lines = "timestamp,customer_id,anonymous_id,session_id,event,sku,quantity\n";
  for (let session = 1, row = 0; row < rows; session++) {
    const visitor = skewed(rows / 40);
    const who = `${visitor % 5 === 0 ? "" : visitor},v${visitor},s${session}`;
    for (let left = skewed(16); left > 0; left--) {
      const sku = `SKU-${skewed(50_000)}`;
      const depth = random();
      const types = ["view", depth < 0.2 && "add_to_cart", depth < 0.1 && "purchase", depth < 0.005 && "refund"];
      for (const type of types.filter(Boolean))
        lines += `${1.6e9 + row++},${who},${type},${sku},${type === "view" ? "" : 1}\n`;
    }
    if (lines.length < 2 ** 16 && row < rows) continue;
    writeSync(file, lines);
    lines = "";
  }
  closeSync(file);
}
