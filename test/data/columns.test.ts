import { describe, expect, test } from "vitest";
import { ratingsFromRows } from "../../scripts/data/read-rows.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { UsageError } from "../../scripts/shared/usage-error.ts";
import { linesOf, read, times } from "./reader.ts";
import { type Cell, csv, jsonLines, parquetOfQuery } from "./writers.ts";

/** Sixty rows in the shape that `row` gives, from a user, an item, stars and a Unix time. */
const rowsOf = <Row>(row: (user: number, item: number, stars: number, time: number) => Row) =>
  times(60, (index) => row(11 + (index % 6), 101 + ((index * 7) % 31), 1 + ((index * 3) % 5), 1.5e9 + index * 86400));

async function positions(...args: Parameters<typeof read>) {
  const { columns } = (await read(...args)).reading;
  return [columns?.user.position, columns?.item.position, columns?.rating?.position];
}

describe("columns by name", () => {
  test.each([
    ["userId,movieId,rating", "ratings"],
    ["User-ID,ISBN,Book-Rating", "ratings"],
    ["customer_id,book_id,score", "ratings"],
    ["user_id,MAL_ID,my_score", "ratings"],
    ["reviewerID,asin,overall", "ratings"],
    ["user_id:token,item_id:token,rating:float", "ratings"],
    ["review_profilename,beer_beerid,review_overall", "ratings"],
    ["userID,artistID,plays", "counts"],
    ["Customer ID,StockCode,Quantity", "counts"],
    ["Email,Lineitem sku,Lineitem quantity", "counts"],
    ["Kundennummer,Artikelnummer,Menge", "counts"],
    ["用户ID,电影ID,评分", "ratings"],
  ])("%s", async (header, feedback) => {
    const [user, item, rating] = header.split(",");
    const rows = rowsOf((user, item, stars) => [stars + 2, stars, item, `Ann ${user}`, user]);
    const { reading, warnings } = await read(csv([["avg_rating", rating, item, "Name", user], ...rows]));
    expect(reading).toMatchObject({
      feedback,
      columns: { user: { name: user }, item: { name: item }, rating: { name: rating } },
    });
    expect(warnings).toEqual([]);
  });

  test("an id wins over a name, and MongoDB's types are no part of either", async () => {
    const rows = rowsOf((user, item, stars) => ({
      _id: { $oid: `${user}${item}` },
      user: "Ann",
      userId: { $oid: `a${user}` },
      productId: { $oid: `b${item}` },
      rating: { $numberInt: String(stars) },
    }));
    expect(await positions(jsonLines(rows))).toEqual([3, 4, 5]);
  });

  test("flags take a name in any spelling, a position, or none", async () => {
    const text = csv([
      ["who", "what", "food", "service"],
      ...rowsOf((user, item, stars) => [user, item, stars, 6 - stars]),
    ]);
    expect(await positions(text, { userColumn: "What", itemColumn: "1", ratingColumn: "service" })).toEqual([2, 1, 4]);
    expect(await positions(text, { ratingColumn: "none" })).toEqual([1, 2, undefined]);
    await expect(read(text, { userColumn: "nobody" })).rejects.toThrow(UsageError);
    await expect(read(text, { userColumn: "1", itemColumn: "who" })).rejects.toThrow("another flag has taken");
  });

  test.each([
    ["user,item,food_rating,service_rating", /several ratings.*--rating-column/],
    ["who,product_id,where,size", /holds the user.*--user-column/],
  ])("%s is refused, with the flag that settles it", async (header, message) => {
    await expect(read(`${header}\n${csv(rowsOf((user, item, stars) => [user, item, stars, stars]))}`)).rejects.toThrow(
      message,
    );
  });

  test("a user with no known name is taken with a warning", async () => {
    const { warnings } = await read(
      csv([["who", "item", "rating"], ...rowsOf((user, item, stars) => [user, item, stars])]),
    );
    expect(warnings).toEqual([expect.stringMatching(/Took "who".*--user-column/)]);
  });

  test("a number with no known name is never taken or passed over in silence", async () => {
    const one = await read(csv([["user", "item", "joy"], ...rowsOf((user, item, stars) => [user, item, stars])]));
    expect(one.warnings).toEqual([expect.stringContaining('Took "joy"')]);
    const two = await read(
      csv([["user", "item", "joy", "fear"], ...rowsOf((user, item, stars) => [user, item, stars, 2])]),
    );
    expect(two.reading.feedback).toBe("interactions");
    expect(two.warnings).toEqual([expect.stringContaining('"joy", "fear"')]);
  });
});

describe("columns by content", () => {
  const day = (time: number) => new Date(time * 1000).toISOString();
  const shapes: [
    string,
    (user: number, item: number, stars: number, time: number) => Cell[],
    (number | undefined)[],
  ][] = [
    ["bare pairs", (user, item) => [user, item], [1, 2, undefined]],
    ["seconds", (user, item, _, time) => [user, item, time], [1, 2, undefined]],
    ["milliseconds", (user, item, _, time) => [user, item, time * 1000], [1, 2, undefined]],
    ["days such as 20240131", (user, item, stars) => [user, item, 20240110 + stars], [1, 2, undefined]],
    ["years", (user, item, stars) => [user, item, 2000 + stars], [1, 2, undefined]],
    ["a time before the rating", (user, item, stars, time) => [user, item, time, stars], [1, 2, 4]],
    ["a time first", (user, item, stars, time) => [time, user, item, stars], [2, 3, 4]],
    ["users as long as timestamps", (_, item, stars, time) => [time, item, stars, 6 - stars], [1, 2, 3]],
    ["a rating between the ids", (user, item, stars) => [user, stars - 0.5, item], [1, 3, 2]],
    ["Amazon's product first", (user, item, stars) => [`B000000${item}`, `A1B2C3D4E5${user}`, stars], [2, 1, 3]],
    [
      "check-ins with coordinates",
      (user, item, _, time) => [user, day(time), 30.2359, -97.7951, item],
      [1, 5, undefined],
    ],
    ["words between tabs", (user, item, _, time) => [user, day(time), `Artist ${item}`, 'Track "1'], [1, 3, undefined]],
  ];
  test.each(shapes)("%s", async (_, row, expected) => {
    expect(
      await positions(
        rowsOf(row)
          .map((cells) => cells.join("\t"))
          .join("\n"),
      ),
    ).toEqual(expected);
  });

  test("a timestamp is no rating, even under that name", async () => {
    const text = csv([["user", "item", "rating"], ...rowsOf((user, item, _, time) => [user, item, time])]);
    await expect(read(text)).rejects.toThrow(/look like times.*--rating-column/);
  });

  test("a matrix, and a catalogue, are not taken for ratings", async () => {
    await expect(read(csv(rowsOf((_, item) => times(20, (column) => (item + column) % 5))))).rejects.toThrow(
      "like a matrix",
    );
    await expect(read(csv(times(30, (row) => [row, `Film ${row}`, "Drama"])))).rejects.toThrow("like a catalogue");
  });

  test("the Netflix Prize gives each film a line of its own", async () => {
    const { lines } = await read("1:\n30878,4,2005-12-26\n822,5,2005-05-13\n20:\n822,3,2004-01-02\n");
    expect(lines).toEqual(["30878 1 4", "822 1 5", "822 20 3"]);
  });

  test("Matrix Market's line of sizes is no rating", async () => {
    const { lines } = await read("%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 5\n1 2 3\n2 1 4\n");
    expect(lines).toEqual(["1 1 5", "1 2 3", "2 1 4"]);
  });
});

describe("ids", () => {
  const usersOf = async (...ids: string[]) =>
    (await read(`user,item,rating\n${ids.map((id, row) => `${id},${row},4\n`).join("")}`)).ratings.userIds;

  test("1.0 is 1 among numbers, but 007 is not 7", async () => {
    expect(await usersOf("1.0", "1", "007", "7", "1e+05", "100000", '="007"')).toEqual(["1", "7", "007", "100000"]);
  });

  test("among words, each is kept as it is", async () => {
    const ids = ["1", "NA", "ann", "Ann", "1.0", "null", "山田太郎", "Мария", "__proto__"];
    expect((await usersOf(...ids)).sort()).toEqual(ids.sort());
  });

  test("those that a spreadsheet has rounded draw a warning", async () => {
    const { warnings } = await read("user,isbn,rating\n1,9.78044E+12,4\n2,9.78044E+12,5\n");
    expect(warnings).toEqual([expect.stringContaining("a spreadsheet has rounded")]);
  });

  // The larger files go through DuckDB.
  describe.each([1, 3000])("in %i rows each", (count) => {
    const long = ["1205640308657491975", "1205640308657491976"];
    const jsonOf = (ids: string[]) =>
      ids.flatMap((id, user) => times(count, (row) => `{"user": ${id}, "item": "${user}-${row}", "rating": 4}`));

    test("numbers that a double would merge stay apart", async () => {
      const longer = [...long, "120564030865749197500001", "120564030865749197500002"];
      expect(await usersOf(...longer)).toEqual(longer);
      expect((await read(jsonOf(longer).join("\n"))).ratings.userIds).toEqual(longer);
      expect((await read(`[${jsonOf(longer)}]`)).ratings.userIds).toEqual(longer);
      const query = `SELECT ${long[0]} + range % 2 AS user, md5(range::TEXT) AS item FROM range(${2 * count})`;
      expect((await read(await parquetOfQuery(query))).ratings.userIds).toEqual(long);
    });

    test('1, 1.0 and "1" in JSON are one user', async () => {
      expect((await read(jsonOf(["1", "1.0", '"1"']).join("\n"))).ratings.userIds).toEqual(["1"]);
    });
  });

  test("rows in memory follow the same rules", async () => {
    const rows = [
      { user: 1, item: "007", rating: 4, time: new Date(2000) },
      { user: "1", item: "007", rating: 2, time: new Date(1000) },
      { user: 1n, item: 7 },
    ];
    expect(linesOf((await ratingsFromRows(rows, {}, silent)).ratings)).toEqual(["1 007 4", "1 7 NaN"]);
    await expect(ratingsFromRows([{ user: 2 ** 60, item: 1 }], {}, silent)).rejects.toThrow("lost digits");
  });
});
