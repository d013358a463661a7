import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { checkUnpackedSize, MAX_COLUMNS, MAX_LINE } from "../../scripts/data/limits.ts";
import { MAX_ID_LENGTH } from "../../src/http/limits.ts";
import { read, times } from "./reader.ts";
import { zip } from "./writers.ts";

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
