import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openTable } from "../../scripts/data/formats/open-table.ts";
import type { Row } from "../../scripts/data/formats/table.ts";
import { ByteMemo } from "../../scripts/data/ratings/byte-memo.ts";
import { readCatalogue } from "../../scripts/data/read-catalogue.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { fileOf, read } from "./reader.ts";
import { csv, type Grid, jsonLines, objectsOf, parquet, utf16, xlsx, zip } from "./writers.ts";

const SEED = 20;

const textOf = (characters: string, minLength: number) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength: 14 });
const words = textOf(`abZ09éñЖ語🎬 ,;|:"'-_/`, 0).map((text) => `x${text}y`);
const ids = fc.oneof(
  fc.nat(5000).map(String),
  fc.nat(99).map((id) => `00${id}`),
  fc.uuid(),
  words,
);

const dialects = fc.record({
  format: fc.constantFrom("csv", "csv", "csv", "csv", "lines", "array", "xlsx"),
  separator: fc.constantFrom(",", ";", "\t", "|", " ", "::"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  quoteAll: fc.boolean(),
  backslash: fc.boolean(),
  padding: fc.constantFrom("", "", " "),
  preface: fc.constantFrom("", "Monthly export\n", "# A comment\n\n"),
  encoding: fc.constantFrom("utf-8", "marked", "le", "be"),
  packing: fc.constantFrom("none", "gzip", "zip"),
  capitals: fc.boolean(),
  index: fc.boolean(),
  order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
});

function write(table: Grid, dialect: typeof dialects extends fc.Arbitrary<infer Dialect> ? Dialect : never) {
  const { format, encoding, packing, order, capitals, index } = dialect;
  const grid = table.map((row, line) => [
    ...(index ? [line ? line - 1 : ""] : []),
    ...order.map((column) => (capitals && line === 0 ? String(row[column]).toUpperCase() : row[column])),
  ]);
  if (format === "xlsx") return xlsx({ Data: grid });
  const json = format === "lines" ? jsonLines(objectsOf(grid)) : JSON.stringify(objectsOf(grid));
  const text = format === "csv" ? dialect.preface + csv(grid, dialect) : json;
  const marked = encoding === "utf-8" ? text : `\ufeff${text}`;
  const bytes = encoding === "le" || encoding === "be" ? utf16(marked, encoding) : Buffer.from(marked);
  return packing === "none" ? bytes : packing === "gzip" ? gzipSync(bytes) : zip({ "table.csv": bytes });
}

test("random ratings in random dialects are read back", async () => {
  const stars = fc.integer({ min: 3, max: 10 }).map((halves) => halves / 2);
  const rows = fc.uniqueArray(fc.tuple(ids, ids, stars, textOf('ab1 ,;\t|"\n', 0)), {
    selector: ([user, item]) => `${user}\n${item}`,
    minLength: 1,
    maxLength: 40,
    size: "max",
  });
  const property = fc.asyncProperty(rows, dialects, async (random, dialect) => {
    // A backslash that only ever stands before a cell's last quote could be part of the cell.
    const rows: Grid = dialect.backslash ? [...random, ["first", "last", 3, 'a "b" c']] : random;
    const quoteAll =
      dialect.quoteAll || (dialect.separator === " " && rows.some((row) => String(row[3]).includes("\t")));
    const { lines } = await read(
      write([["user_id", "item_id", "rating", "review"], ...rows], { ...dialect, quoteAll }),
    );
    expect(lines).toEqual(rows.map((row) => row.slice(0, 3).join(" ")).sort());
  });
  await fc.assert(property, { seed: SEED, numRuns: 300 });
});

test("random catalogues in random dialects are read back", async () => {
  const genres = fc.subarray(["Drama", "Sci-Fi", "Film Noir", "Børn"]);
  const rows = fc.uniqueArray(fc.tuple(ids, words, genres, words), {
    selector: ([id]) => id,
    minLength: 1,
    maxLength: 25,
  });
  const property = fc.asyncProperty(rows, dialects, async (rows, dialect) => {
    const grid = rows.map(([id, title, genres, studio]) => [id, title, genres.join("|"), studio]);
    const path = fileOf(write([["item_id", "title", "genres", "studio"], ...grid], dialect));
    const catalogue = await readCatalogue(path, { itemIds: rows.map(([id]) => id) }, silent);
    expect([...catalogue].map(([id, item]) => [id, item.title, item.categories, item.details[0]?.[1]])).toEqual(rows);
  });
  await fc.assert(property, { seed: SEED, numRuns: 150 });
});

test("cutting bytes finds the rows and lines that splitting text finds, however broken the file", async () => {
  const cell = fc.oneof({ arbitrary: fc.constantFrom("1", "ab", '"q"'), weight: 4 }, textOf('a1é ,:\t"\\\n\r', 0));
  const lines = fc.array(fc.tuple(cell, cell, cell), { maxLength: 30, size: "max" });
  let cut = 0;
  const property = fc.asyncProperty(lines, fc.constantFrom(",", "\t", " ", "::"), async (lines, separator) => {
    const start = [["user", "item", "rating"], ...Array(40).fill([1, 2, 3])];
    const path = fileOf([...start, ...lines].map((cells) => cells.join(separator)).join("\n"));
    const table = await openTable({ name: path, path });
    const [split, swept]: Row[][] = [[], []];
    for await (const batch of table.rows()) split.push(...batch);
    await table.visitBytes?.({
      rows: (batch) => void swept.push(...batch),
      cells(view, bounds, line) {
        const bytes = Buffer.from(view.buffer, view.byteOffset);
        const cells = [0, 2, 4].map((at) => bytes.toString("utf8", bounds[at], bounds[at + 1]).trim());
        if (cells[0] === "" || cells.some((cell) => cell.includes('""'))) return false;
        cut += Number(line > start.length);
        return swept.push({ line, cells }) > 0;
      },
    });
    expect(swept).toEqual(split);
  });
  await fc.assert(property, { seed: SEED, numRuns: 150 });
  expect(cut).toBeGreaterThan(500);
});

test("a memo gives each cell its own result, also once it has started afresh", () => {
  const cells = fc.array(fc.tuple(fc.constantFrom("", "customer-"), textOf("01\0", 0)), {
    maxLength: 400,
    size: "max",
  });
  const property = fc.property(cells, fc.constantFrom(50, Infinity), (cells, most) => {
    const texts = [...cells, ...cells].map((parts) => parts.join(""));
    const memo = new ByteMemo((cell) => texts.indexOf(cell.toString()), most);
    const found = texts.map((text) =>
      memo.convert(new DataView(new TextEncoder().encode(text).buffer), 0, text.length),
    );
    expect(found).toEqual(texts.map((text) => texts.indexOf(text)));
  });
  fc.assert(property, { seed: SEED, numRuns: 50 });
});

/** One that names the file, as opposed to a slip of ours such as a TypeError. */
function expectClear(error: Error) {
  expect(error.name).toBe("Error");
  expect(error.message).toMatch(/\/table\b/);
}

test("random bytes get a clear error, whatever they start with", async () => {
  const starts = fc.constantFrom("", "\x1f\x8b\x08", "PK\x03\x04", "PAR1", "\xff\xfe", "\xef\xbb\xbf", '{"', "[{");
  const property = fc.asyncProperty(
    starts,
    fc.uint8Array({ minLength: 100, maxLength: 5000, size: "max" }),
    async (start, bytes) => {
      const file = Buffer.concat([Buffer.from(start, "latin1"), bytes]);
      expectClear(
        await read(file).then(
          () => expect.unreachable(),
          (error) => error,
        ),
      );
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 120, unbiased: true });
});

test("a damaged file is read or gets a clear error", async () => {
  const grid = [["user", "item", "rating"], ...Array.from({ length: 30 }, (_, row) => [row % 7, row, 1 + (row % 5)])];
  const texts = [csv(grid, { quoteAll: true }), jsonLines(objectsOf(grid)), JSON.stringify({ data: objectsOf(grid) })];
  const packed = [gzipSync(texts[0]), zip({ "ratings.csv": texts[0] }), xlsx({ Data: grid }), await parquet(grid)];
  const files = fc.constantFrom(...texts, ...packed);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 });
  const property = fc.asyncProperty(files, damage, fc.option(fc.nat(), { freq: 2 }), async (file, damage, end) => {
    const bytes = Buffer.from(file);
    for (const [at, byte] of damage) bytes[at % bytes.length] = byte;
    await read(bytes.subarray(0, end === null ? undefined : end % bytes.length)).catch(expectClear);
  });
  await fc.assert(property, { seed: SEED, numRuns: 150, unbiased: true });
});
