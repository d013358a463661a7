import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { openSource } from "../../scripts/data/source.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { fileOf, folderOf, read, readAt } from "./reader.ts";
import { parquetOfQuery, tar, xlsx, zip } from "./writers.ts";

const LINES = ["1 10 4", "1 20 3", "2 10 5"];
const RATINGS = "userId,movieId,rating\n1,10,4\n1,20,3\n2,10,5\n";
const MOVIELENS = {
  "ml/README.txt": "Ratings, movies and tags",
  "ml/ratings.csv": RATINGS,
  "ml/movies.csv": "movieId,title,genres\n10,Heat,Crime\n20,Up,Animation\n",
  "ml/tags.csv": "userId,movieId,tag,timestamp\n1,10,tense,1445714994\n",
  "ml/genome-scores.csv": "movieId,tagId,relevance\n10,1,0.25\n10,2,0.75\n20,1,0.5\n20,2,0.125\n",
  "ml/genome-tags.csv": "tagId,tag\n1,funny\n2,tense\n",
};
const ARCHIVE = zip(MOVIELENS);

const server = createServer(({ url = "", headers }, response) => {
  if (url === "/moved") response.writeHead(302, { location: "/ml.zip" }).end();
  else if (url === "/ml.zip") response.end(ARCHIVE);
  else if (url === "/encoded") response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(RATINGS));
  else if (url === "/page") response.end("<!doctype html><title>Sign in</title>");
  else if (url === "/cut") response.writeHead(200, { "content-length": 999 }).write(RATINGS, () => response.destroy());
  else if (url === "/private?key=secret" && headers.authorization === `Basic ${btoa("ann:secret")}`)
    response.end(RATINGS);
  else response.writeHead(404).end();
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
afterAll(() => void server.close());

test.each([
  ["folder", folderOf(MOVIELENS)],
  ["zip", fileOf(ARCHIVE)],
  ["gzipped tar", fileOf(gzipSync(tar(MOVIELENS)))],
  ["URL", `http://${host}/moved`],
])("the ratings, the catalogue and the genome are found in a %s", async (_, location) => {
  const { lines, catalogue, features, warnings } = await readAt(location);
  expect(lines).toEqual(LINES);
  expect(catalogue?.get("20")?.title).toBe("Up");
  expect(features?.names).toEqual(["funny", "tense"]);
  expect(warnings).toEqual([]);
});

test.each(["ustar", "pax"])("a %s tar may have paths of over 100 characters", async (format) => {
  const folder = `${"export_".repeat(10)}/${"shop_".repeat(12)}`;
  const files = Object.fromEntries(Object.entries(MOVIELENS).map(([path, text]) => [`${folder}/${path}`, text]));
  const { lines, catalogue } = await readAt(fileOf(gzipSync(tar(files, format))));
  expect([lines, catalogue?.get("20")?.title]).toEqual([LINES, "Up"]);
});

test("a tar whose first name fills its field is still known for one", async () => {
  const archive = tar({ [`${"a".repeat(88)}/ratings.csv`]: RATINGS });
  expect(archive[99]).not.toBe(0);
  expect((await readAt(fileOf(archive))).lines).toEqual(LINES);
});

test("a tar may lack the empty blocks at its end", async () => {
  const archive = tar({ "ratings.csv": RATINGS }).subarray(0, 512 + Math.ceil(RATINGS.length / 512) * 512);
  expect((await readAt(fileOf(archive))).lines).toEqual(LINES);
});

test("what was unpacked is removed", async () => {
  const source = await openSource(fileOf(ARCHIVE), silent);
  expect(existsSync(source.ratings[0].path)).toBe(true);
  await source.close();
  expect(existsSync(source.ratings[0].path)).toBe(false);
});

describe("a download", () => {
  test("shows its progress", async () => {
    const steps: unknown[] = [];
    const task = (...started: unknown[]) => {
      steps.push(started);
      return { update: (done: number) => void steps.push(done), finish: () => void steps.push("finished") };
    };
    await (await openSource(`http://${host}/ml.zip`, { ...silent, task })).close();
    expect(steps[0]).toEqual([`Downloading http://${host}/ml.zip`, ARCHIVE.length]);
    expect(steps.slice(-2)).toEqual([ARCHIVE.length, "finished"]);
  });

  test("may be compressed on the way", async () => {
    expect((await readAt(`http://${host}/encoded`)).lines).toEqual(LINES);
  });

  test("uses a password and a query, and repeats neither", async () => {
    const { lines, said, reading } = await readAt(`http://ann:secret@${host}/private?key=secret`);
    expect(lines).toEqual(LINES);
    expect(said + JSON.stringify(reading)).not.toContain("secret");
  });

  test.each([
    ["/missing", "answered 404"],
    ["/cut", "Cannot download"],
    ["/page", "is a web page"],
  ])("of %s is refused", (path, message) => expect(readAt(`http://${host}${path}`)).rejects.toThrow(message));
});

describe("a folder of parts", () => {
  test.each<[string, Record<string, string | Uint8Array>]>([
    [
      "from Spark, some of them empty",
      {
        _SUCCESS: "",
        ".part-00000.csv.crc": "crc",
        "part-00000.csv": "user,item,plays\n",
        "part-00001.csv.gz": gzipSync(""),
        "part-00002.csv.gz": gzipSync("user,item,plays\n1,10,4\n1,20,3\n"),
        "part-00003.csv": "plays,item,user\n5,10,2\n",
      },
    ],
    ["from split, with one header", { xaa: "item,user,rating\n10,1,4\n", xab: "20,1,3\n10,2,5\n" }],
    ["in the order of their numbers", { "ratings_2.csv": "user,item,rating\n1,10,1\n", "ratings_10.csv": RATINGS }],
    ["with one header", { "jan.csv": "user,item,rating\n1,10,4\n", "feb.csv": "user,item,rating\n1,20,3\n2,10,5\n" }],
  ])("%s", async (_, files) => expect((await readAt(folderOf(files))).lines).toEqual(LINES));

  test("may keep a column in the names of its folders", async () => {
    const part = (user: number, item: number) => parquetOfQuery(`SELECT ${user} AS user_id, ${item} AS item_id`);
    const folder = folderOf({
      "year=2024/rating=3/part-0.parquet": await part(1, 20),
      "year=2024/rating=4/part-0.parquet": await part(1, 10),
      "year=2025/rating=5/part-0.parquet": await part(2, 10),
    });
    expect((await readAt(folder)).lines).toEqual(LINES);
  });

  test("is refused where one has other columns", async () => {
    const folder = folderOf({ "part-0.csv": RATINGS, "part-1.csv": "user,item\n1,2\n" });
    await expect(readAt(folder)).rejects.toThrow("does not have the columns of");
  });
});

test("a workbook's sheets are told apart by their headers, and a table may go on in the next", async () => {
  const { lines, catalogue } = await read(
    xlsx({
      Sheet1: [
        ["book_id", "author", "title"],
        [10, "Austen", "Emma"],
        [20, "Joyce", "Ulysses"],
      ],
      Sheet2: [
        ["book_id", "user_id", "rating"],
        [10, 1, 4],
        [20, 1, 3],
      ],
      Sheet3: [[10, 2, 5]],
    }),
  );
  expect(lines).toEqual(LINES);
  expect(catalogue?.get("10")?.title).toBe("Emma");
});

test("where several tables could be meant, a # names one", async () => {
  const path = fileOf(zip({ "food_ratings.csv": "user,item,rating\n9,9,1\n", "film_ratings.csv": RATINGS }));
  await expect(readAt(path)).rejects.toThrow(`${path}#film_ratings.csv`);
  expect((await readAt(`${path}#film_ratings.csv`)).lines).toEqual(LINES);
  await expect(readAt(`${path}#other.csv`)).rejects.toThrow('has no table "other.csv"');
});

test("a path may hold characters that mean something to SQL, a glob or a URL", async () => {
  const name = "it's [a] #1*.parquet";
  const folder = folderOf({ [name]: await parquetOfQuery("SELECT 1 AS user, 2 AS item, 3 AS rating") });
  expect((await readAt(join(folder, name))).lines).toEqual(["1 2 3"]);
});

test.each<[string, string | Uint8Array]>([
  ["is empty", "\n\n"],
  ["has a header but no rows", "user,item,rating\n"],
  ["one column", "one\ntwo\nthree\n"],
  ["Text to Columns", '"user,item"\n"1,2"\n'],
  ["incomplete gzip", gzipSync(RATINGS).subarray(0, -6)],
  ["incomplete gzip", gzipSync(tar(MOVIELENS)).subarray(0, -6)],
  ["incomplete tar", tar(MOVIELENS).subarray(0, 3 * 512 + 20)],
  ["damaged or incomplete tar", tar(MOVIELENS).fill("x", 2 * 512, 2 * 512 + 4)],
  ["incomplete or encrypted zip", ARCHIVE.subarray(0, 300)],
  ["in the middle of its JSON", '[{"user": 1, "item": 2}, {"user": 1,'],
  ["Save it as xlsx", Buffer.from("d0cf11e0a1b11ae1", "hex")],
  ["git lfs pull", "version https://git-lfs.github.com/spec/v1\n"],
])("a file is refused with the words: %s", (message, content) => expect(read(content)).rejects.toThrow(message));
