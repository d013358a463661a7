import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { seededRandom } from "../../shared/random.ts";
import { BOOKS, type Book, siblingTheme, THEME_COUNT } from "./catalogue.ts";
import { readingTimes } from "./reading-times.ts";

export const READERS = 1500;

/** How likely a reader is to pick up a book, and the stars that they tend to give it. */
const INTEREST = {
  favourite: { chance: 0.6, stars: 4.5 },
  second: { chance: 0.25, stars: 4 },
  sameGenre: { chance: 0.18, stars: 3.5 },
  other: { chance: 0.025, stars: 2.3 },
};

/** Writes the generated ratings and their catalogue into a folder, the same on every run. */
export async function writeDemoFiles(folder: string): Promise<{ ratings: string; items: string }> {
  const files = { ratings: join(folder, "generated-ratings.csv"), items: join(folder, "generated-books.csv") };
  await writeFile(
    files.items,
    ["book_id,title,genres,series,price,in_stock,published,image,link", ...bookLines(), ""].join("\n"),
  );
  await writeFile(files.ratings, ["user_id,book_id,rating,time", ...ratingLines(), ""].join("\n"));
  return files;
}

function bookLines(): string[] {
  const random = seededRandom(3);
  return BOOKS.map(({ id, title, categories, series }) => {
    const price = `£${4 + Math.floor(16 * random())}.99`;
    const published = new Date(Date.UTC(2015, 0, 1 + Math.floor(3000 * random()))).toISOString().slice(0, 10);
    const [inStock, image, link] = [random() < 0.85 ? "yes" : "no", `/shop/covers/${id}.svg`, `/shop/books/${id}`];
    return [id, title, categories.join("|"), series, price, inStock, published, image, link].join(",");
  });
}

function* ratingLines(): Generator<string> {
  const [random, randomForTimes] = [seededRandom(1), seededRandom(2)];
  const around = (spread: number): number => (random() - random()) * spread;
  const books = BOOKS.map((book) => ({ ...book, fame: 0.3 + 1.7 * random() ** 2, quality: around(0.9) }));
  for (let reader = 1; reader <= READERS; reader++) {
    const favourite = (reader - 1) % THEME_COUNT;
    const second = Math.floor(random() * THEME_COUNT);
    const appetite = 0.5 + 1.2 * random() ** 2;
    const generosity = around(0.6);
    const ratings = new Map<Book, number>();
    for (const book of books) {
      const { chance, stars } = interestIn(book.theme, favourite, second);
      if (random() >= chance * book.fame * appetite) continue;
      const rating = Math.round(stars + book.quality + generosity + around(1.2));
      ratings.set(book, Math.min(Math.max(rating, 1), 5));
    }
    const times = readingTimes([...ratings.keys()], favourite, randomForTimes);
    for (const [book, rating] of ratings) yield `reader-${reader},${book.id},${rating},${times.get(book)}`;
  }
}

function interestIn(theme: number, favourite: number, second: number): { chance: number; stars: number } {
  if (theme === favourite) return INTEREST.favourite;
  if (theme === second) return INTEREST.second;
  return theme === siblingTheme(favourite) ? INTEREST.sameGenre : INTEREST.other;
}
