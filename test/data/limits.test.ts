import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { checkUnpackedSize, MAX_COLUMNS, MAX_DEPTH, MAX_LINE, MAX_LIST } from "../../scripts/data/limits.ts";
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";
import { read, times } from "./reader.ts";
import { csv, zip } from "./writers.ts";

const MIB = 2 ** 20;

test.each([
  ["CSV", "user,item,rating,note\n1,1,4,\n", "2,2,5,", ""],
  ["CSV with quotes", "user,item,rating,note\n1,1,4,\n", '2,2,5,"', '"'],
  ["JSON Lines", '{"user":1,"item":1}\n\n', '{"user":2,"item":2,"note":"', '"}'],
])("a line of %s may be as long as the limit, and no longer", async (_, before, start, end) => {
  const file = (length: number) => `${before}${start}${"x".repeat(length - start.length - end.length)}${end}\n`;
  expect((await read(file(MAX_LINE))).lines).toHaveLength(2);
  await expect(read(file(MAX_LINE + 1))).rejects.toThrow(/Line 3 of .* limit of 16 MiB/);
});

test("a file with no line end is refused for its length, but a JSON array of short rows is not", async () => {
  await expect(read("1,".repeat(MAX_LINE / 2 + 1))).rejects.toThrow(/Line 1 of .* limit of 16 MiB/);
  const rows = times(300, (item) => ({ user: 1, item, note: "x".repeat(2 ** 16) }));
  expect((await read(JSON.stringify(rows))).lines).toHaveLength(300);
});

test.each([",", " ", "\t"])("a long run of spaces in a cell does not hang the reading of %j", async (separator) => {
  const rows = [
    ["user", "item", "rating", "note"],
    [1, 2, 3, `"a${" ".repeat(MIB)}b"`],
    [2, 2, `"${" ".repeat(MIB)}4"`, "c"],
  ];
  expect((await read(rows.map((row) => row.join(separator)).join("\n"))).lines).toEqual(["1 2 3", "2 2 4"]);
});

test("an id may be as long as the limit, and no longer", async () => {
  const file = (length: number) => `user,item\n${"u".repeat(length)},1\n`;
  expect((await read(file(MAX_ID_LENGTH))).ratings.userIds[0]).toHaveLength(MAX_ID_LENGTH);
  await expect(read(file(MAX_ID_LENGTH + 1))).rejects.toThrow("limit of 256 characters");
});

test("a table may have as many columns as the limit, and no more", async () => {
  const file = (width: number) => `user,item${",x".repeat(width - 2)}\n1,2${",".repeat(width - 2)}\n`;
  expect((await read(file(MAX_COLUMNS))).lines).toHaveLength(1);
  await expect(read(file(MAX_COLUMNS + 1))).rejects.toThrow("limit of 20,000 columns");
});

test.each([
  [1, 100 * MIB],
  [MIB, 300 * MIB],
  [2 ** 30, 64 * 2 ** 30],
])("%i bytes may unpack to %i, and no more", (packed, unpacked) => {
  expect(() => checkUnpackedSize("a.zip", packed, unpacked)).not.toThrow();
  expect(() => checkUnpackedSize("a.zip", packed, unpacked + 1)).toThrow("unpacks to more than the limit");
});

test("a gzip file is stopped as it passes that limit", async () => {
  const member = gzipSync(`1,2,${"x".repeat(1019)}\n`.repeat(1024));
  const file = Buffer.concat([gzipSync("user,item,note\n"), ...Array(100).fill(member)]);
  await expect(read(file)).rejects.toThrow("unpacks to more than the limit");
});

test("a zip file is held to the size that it declares", async () => {
  const files = { "ratings.csv": "user,item\n1,2\n".repeat(100) };
  await expect(read(zip(files, 100 * MIB + 1))).rejects.toThrow("unpacks to more than the limit");
  await expect(read(zip(files, 20))).rejects.toThrow("damaged");
});

test("a basket may have as many items as the limit, and no more, wherever it stands", async () => {
  const baskets = "ham,jam,tea\njam\ntea,ham\nham,tea,jam,egg\n";
  const file = (length: number) => `${baskets}${"tea,".repeat(length - 1)}jam\n`;
  expect((await read(file(MAX_LIST))).events.items).toHaveLength(MAX_LIST + 10);
  await expect(read(file(MAX_LIST + 1))).rejects.toThrow(/Line 5 of .* limit of 100,000 items/);
  await expect(read(baskets.repeat(600) + file(3 * MAX_LIST))).rejects.toThrow(
    /Line 2405 of .* limit of 100,000 items/,
  );
});

test("a list in JSON has the same limit", async () => {
  const file = `{"user":1,"items":[1,2]}\n{"user":2,"items":[${"1,".repeat(MAX_LIST)}2]}\n`;
  await expect(read(file)).rejects.toThrow(/Line 2 of .* limit of 100,000 items/);
});

test("a matrix may have as many columns as a table", async () => {
  const rows = (width: number) =>
    times(4, (user) => [
      user ? `u${user}` : "user",
      ...times(width - 1, (item) => (user ? (item === user ? 5 : "") : `i${item}`)),
    ]);
  expect((await read(csv(rows(MAX_COLUMNS)))).lines).toEqual(["u1 i1 5", "u2 i2 5", "u3 i3 5"]);
  await expect(read(csv(rows(MAX_COLUMNS + 1)))).rejects.toThrow("limit of 20,000 columns");
});

test.each([
  ["JSON Lines", (row: string) => `{"user":1,"item":1}\n${row}\n`],
  ["a JSON array", (row: string) => `[\n${row}]`],
])("a row of %s may nest as deep as the limit, and no deeper", async (_, file) => {
  const row = (depth: number) => `{"user":2,"item":2,"note":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  expect((await read(file(row(MAX_DEPTH)))).lines).toContain("2 2 NaN");
  await expect(read(file(row(MAX_DEPTH + 1)))).rejects.toThrow(/Line 2 of .* limit of 500 levels/);
});

test("so may a list in a cell, and a feed", async () => {
  await expect(read(`user,items\n1,[1]\n2,${"[".repeat(1e5)}${"]".repeat(1e5)}\n`)).rejects.toThrow(
    "limit of 500 levels",
  );
  await expect(read(`<rss>${"<a>".repeat(MAX_DEPTH)}`)).rejects.toThrow("limit of 500 levels");
});

test("a column of types may have 255 of them, and no more", async () => {
  const file = (types: number) => csv([["user", "item", "what"], ...times(types, (type) => [1, 1, `t${type}`])]);
  expect(Object.keys((await read(file(255), { typeColumn: "what" })).reading.types)).toHaveLength(255);
  await expect(read(file(256), { typeColumn: "what" })).rejects.toThrow("limit of 255 types");
});
