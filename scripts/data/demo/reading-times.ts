// Generated times for the demo: a reader takes a series in order, and each theme has its season.
import { type Book, THEME_COUNT } from "./catalogue.ts";

const START = Date.UTC(2025, 0, 1);
const DAY_MILLISECONDS = 86_400_000;
const YEAR_DAYS = 365;

/** The share of readers who start in their favourite theme's season, and by how many days they may miss its middle. */
const SEASON = { share: 0.6, days: 30 };
/** Shares no factor with the number of themes, so that a genre's two themes have their seasons far apart. */
const SEASON_STRIDE = 5;
const DAYS_FOR_A_BOOK = { least: 1, most: 4 };

/** When one reader rated each of their books, in ISO 8601. `books` are in the catalogue's order. */
export function readingTimes(books: Book[], favourite: number, random: () => number): Map<Book, string> {
  const season = (((favourite * SEASON_STRIDE) % THEME_COUNT) / THEME_COUNT) * YEAR_DAYS;
  let day = random() < SEASON.share ? season + (random() - random()) * SEASON.days : random() * YEAR_DAYS;
  const turns = new Map(books.map(({ series }) => [series, random()]));
  const turnOf = ({ series }: Book): number => turns.get(series) ?? 0;

  const times = new Map<Book, string>();
  for (const book of books.toSorted((a, b) => turnOf(a) - turnOf(b))) {
    day += DAYS_FOR_A_BOOK.least + random() * (DAYS_FOR_A_BOOK.most - DAYS_FOR_A_BOOK.least);
    // The year wraps round. Otherwise its last weeks, which trends are counted from, would hold only stragglers.
    const time = new Date(START + ((day + YEAR_DAYS) % YEAR_DAYS) * DAY_MILLISECONDS);
    times.set(book, `${time.toISOString().slice(0, 19)}Z`);
  }
  return times;
}
