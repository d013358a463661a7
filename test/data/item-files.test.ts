import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readFeatures } from "../../scripts/data/read-features.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { fileOf, folderOf, linesOf, read, readAt, times } from "./reader.ts";
import { csv, jsonLines, parquetOfQuery } from "./writers.ts";

const RATINGS = csv([["userId", "movieId", "rating"], ...times(20, (row) => [row % 3, 1 + (row % 10), 4])]);
const withItems = (content: string | Uint8Array) => read(RATINGS, { items: fileOf(content) });
const firstItem = async (content: string | Uint8Array) => (await withItems(content)).catalogue?.get("1");

describe("a catalogue", () => {
  test.each([
    "Drama|Film Noir",
    "Drama, Film Noir",
    '["Drama", "Film Noir"]',
    "['Drama', 'Film Noir']",
    "[['Drama'], ['Drama', u'Film Noir']]",
    '[{"id": 18, "name": "Drama"}, {"id": 7, "name": "Film Noir"}]',
    "[{'id': 18, 'name': 'Drama'}, {'id': None, 'name': 'Film Noir'}]",
    "Drama|Unknown|Film Noir|",
  ])("has the categories %s", async (cell) => {
    expect(
      (
        await firstItem(
          csv([
            ["id", "title", "genres"],
            [1, "Heat", cell],
          ]),
        )
      )?.categories,
    ).toEqual(["Drama", "Film Noir"]);
  });

  test("has categories in lists of JSON and Parquet, or in a column each", async () => {
    for (const content of [
      jsonLines([
        { id: 1, name: "Heat", genres: [{ name: "Crime" }, { name: "Drama" }] },
        { id: 2, name: "Up" },
      ]),
      await parquetOfQuery("SELECT 1 AS id, 'Heat' AS name, ['Crime', 'Drama'] AS genres"),
      "id,name,Comedy,Crime,Drama\n1,Heat,0,1,1\n",
    ]) {
      expect(await firstItem(content)).toEqual({ title: "Heat", categories: ["Crime", "Drama"], details: [] });
    }
  });

  test("takes Unknown and N/A for no value, except as a title", async () => {
    expect(await firstItem("MAL_ID,Name,Genres,Studio,Score,Year\n1,Unknown,Unknown,N/A,Unknown,2011\n")).toEqual({
      title: "Unknown",
      categories: [],
      details: [["Year", "2011"]],
    });
  });

  test("keeps the commas of a title, quoted in a short row or unquoted in the last column", async () => {
    const others = times(9, (row) => `${row + 2},Film ${row},Film ${row}\n`).join("");
    expect((await firstItem(`id,title,studio\n${others}1,"Good, The"\n`))?.title).toBe("Good, The");
    expect((await firstItem(`id,studio,title\n${others}1,MGM,Good, The\n`))?.title).toBe("Good, The");
  });

  test("says how many rated items found a title, and warns below 80%", async () => {
    const titled = (count: number) =>
      csv([["id", "title"], ...times(10, (row) => [row < count ? row + 1 : row + 500, "Film"])]);
    const enough = await withItems(titled(8));
    expect(enough.said).toContain("8 of 10 rated items (80%) found a title");
    expect(enough.warnings).toEqual([]);
    expect((await withItems(titled(7))).warnings).toEqual([
      expect.stringMatching(/7 of 10.*number their items differently.*"8", "9", "10".*this file has "1", "2"/),
    ]);
  });

  describe("with TMDB's ids", () => {
    const movies = times(10, (row) => ({ movie: row + 1, tmdb: row + 6 }));
    const files = {
      "ratings.csv": RATINGS,
      "movies_metadata.csv": csv([
        ["adult", "id", "imdb_id", "title"],
        ...movies.map(({ movie, tmdb }) => ["False", tmdb, "", `Film ${movie}`]),
      ]),
    };
    const links = csv([["movieId", "imdbId", "tmdbId"], ...movies.map(({ movie, tmdb }) => [movie, "", `${tmdb}.0`])]);

    test("draws a warning that names links.csv", async () => {
      expect((await readAt(folderOf(files))).warnings).toEqual([expect.stringContaining("links.csv")]);
    });

    test("is joined through a links.csv beside it or beside the ratings", async () => {
      const whole = folderOf({ ...files, "links.csv": links });
      const [ratings, items] = ["ratings.csv", "movies_metadata.csv"];
      for (const { catalogue, warnings } of [
        await readAt(whole),
        await readAt(join(whole, ratings), { items: join(folderOf(files), items) }),
        await read(RATINGS, { items: join(whole, items) }),
      ]) {
        expect(movies.map(({ movie }) => catalogue?.get(String(movie))?.title)).toEqual(
          movies.map(({ movie }) => `Film ${movie}`),
        );
        expect(warnings).toEqual([]);
      }
    });

    test("is not, where its own ids match as many", async () => {
      const own = csv([["id", "title"], ...movies.map(({ movie }) => [movie, `Film ${movie}`])]);
      const { catalogue } = await readAt(folderOf({ "ratings.csv": RATINGS, "movies.csv": own, "links.csv": links }));
      expect(catalogue?.get("6")?.title).toBe("Film 6");
    });
  });

  test("that cannot be read stops the work only if it was asked for", async () => {
    const folder = folderOf({ "ratings.csv": RATINGS, "movies.csv": "id,title\n" });
    expect((await readAt(folder)).warnings).toEqual([expect.stringContaining("Going on without")]);
    await expect(readAt(folder, { items: join(folder, "movies.csv") })).rejects.toThrow("no rows");
  });
});

describe("features", () => {
  test.each([
    [
      "a genome",
      "movieId,tag,relevance\n1,dark,0.25\n1,long,0.5\n2,dark,1\n",
      ["1 dark 0.25", "1 long 0.5", "2 dark 1"],
    ],
    ["free tags", "userId,movieId,tag\n7,1,Dark\n8,1,dark\n8,2,long\n", ["1 dark 2", "2 long 1"]],
    ["lists of tags", "item,tags\n1,dark|long\n2,\"['dark']\"\n", ["1 dark 1", "1 long 1", "2 dark 1"]],
    ["a wide table", "item;name;tempo;key\n1;A;120,5;0\n2;B;NA;-3\n3;C;;0\n", ["1 tempo 120.5", "2 key -3"]],
    [
      "vectors",
      jsonLines([
        { id: 1, vector: [0.5, -1] },
        { id: 2, vector: [0, 2] },
      ]),
      ["1 vector 1 0.5", "1 vector 2 -1", "2 vector 2 2"],
    ],
  ])("are read from %s", async (_, text, expected) => {
    const { itemIds, names, columns, ...rest } = await readFeatures(fileOf(text), silent);
    expect(linesOf({ ...rest, userIds: itemIds, itemIds: names, items: columns })).toEqual(expected);
  });

  test("of other items draw a warning", async () => {
    const { warnings } = await read(RATINGS, { features: fileOf("item,tempo\nx,1\ny,2\n") });
    expect(warnings).toEqual([expect.stringContaining("number their items differently")]);
  });

  test.each([
    ["item,tempo\n1,120\n2,fast\n3,90\n", "line 3 (unreadable number)"],
    ["item,a,b,c\n1,x,y,z\n1,y,z,x\n", "Cannot tell how"],
  ])("in %j are refused", (text, message) => expect(readFeatures(fileOf(text), silent)).rejects.toThrow(message));
});
