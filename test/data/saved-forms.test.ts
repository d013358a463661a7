import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readCatalogue } from "../../scripts/data/read-catalogue.ts";
import { type Content, fileOf, folderOf, listener, read, readAt, times } from "./reader.ts";
import { csv, type Grid, jsonLines, objectsOf, parquet, tar, utf16, windows1252, xlsx, zip } from "./writers.ts";

const withHeader = ([names, ...rows]: Grid, change: (name: string) => string): Grid => [
  names.map((name) => change(String(name))),
  ...rows,
];
const halves = ([names, ...rows]: Grid) => [rows.slice(0, 7), rows.slice(7)].map((part) => [names, ...part]);

const FORMS: Record<string, (grid: Grid) => Content | Promise<Content>> = {
  commas: csv,
  semicolons: (grid) => csv(grid, { separator: ";" }),
  tabs: (grid) => csv(grid, { separator: "\t" }),
  pipes: (grid) => csv(grid, { separator: "|" }),
  spaces: (grid) => csv(grid, { separator: " " }),
  "runs of spaces": (grid) => csv(grid, { separator: " ", padding: " " }),
  "double colons": (grid) => csv(grid, { separator: "::" }),
  "no header": (grid) => csv(grid.slice(1)),
  "no header, with double colons": (grid) => csv(grid.slice(1), { separator: "::" }),
  "JSON Lines": (grid) => jsonLines(objectsOf(grid)),
  "a JSON array": (grid) => JSON.stringify(objectsOf(grid)),
  "an indented JSON array": (grid) => JSON.stringify(objectsOf(grid), null, 2),
  "JSON arrays that were joined": (grid) =>
    halves(grid)
      .map((part) => JSON.stringify(objectsOf(part)))
      .join("\n"),
  "JSON in a wrapper": (grid) => JSON.stringify({ schema: { fields: [{ name: "a" }] }, data: objectsOf(grid) }),
  "JSON under several keys": (grid) => JSON.stringify({ ...halves(grid).map(objectsOf) }),
  "JSON as pandas splits it": ([columns, ...data]) => JSON.stringify({ columns, data }),
  Parquet: parquet,
  xlsx: (grid) => xlsx({ Sheet1: grid }),
  "xlsx with a title and an empty row": (grid) => xlsx({ Sheet1: [["Export of March"], [], ...grid] }),
  gzip: (grid) => gzipSync(csv(grid)),
  "gzipped JSON Lines": (grid) => gzipSync(jsonLines(objectsOf(grid))),
  zip: (grid) => zip({ "export/table.csv": csv(grid), "__MACOSX/._table.csv": "x", "README.txt": "Notes" }),
  "gzipped tar": (grid) => gzipSync(tar({ "export/table.csv": csv(grid) })),
  "a byte-order mark": (grid) => `\ufeff${csv(grid)}`,
  "a byte-order mark before JSON": (grid) => `\ufeff${jsonLines(objectsOf(grid))}`,
  "UTF-16": (grid) => utf16(`\ufeff${csv(grid, { separator: "\t", lineEnd: "\r\n" })}`, "le"),
  "big-endian UTF-16": (grid) => utf16(`\ufeff${csv(grid)}`, "be"),
  "UTF-16 with no mark": (grid) => utf16(csv(grid), "le"),
  "Windows-1252": (grid) => windows1252(csv(grid)),
  "JSON Lines in Windows-1252": (grid) => windows1252(jsonLines(objectsOf(grid))),
  CRLF: (grid) => csv(grid, { lineEnd: "\r\n" }),
  CR: (grid) => csv(grid, { lineEnd: "\r" }),
  "mixed line ends": (grid) =>
    grid.map((row, line) => csv([row], { lineEnd: ["\n", "\r\n", "\r"][line % 3] })).join(""),
  "no last line end": (grid) => csv(grid).trimEnd(),
  "every cell in quotes": (grid) => csv(grid, { quoteAll: true }),
  "backslashes before quotes": (grid) => csv(grid, { separator: ";", quoteAll: true, backslash: true }),
  "a title above the header": (grid) => `Export of March, all shops\n\n${csv(grid)}`,
  "a title padded with separators": (grid) => `Export;;;\n;;;\n${csv(grid, { separator: ";" })}`,
  comments: (grid) => `# Made on Monday\n${csv(grid)}# The end\n`,
  "a sep= line": (grid) => `sep=;\r\n${csv(grid, { separator: ";", lineEnd: "\r\n" })}`,
  "empty rows": (grid) => csv(grid.flatMap((row, line) => (line % 5 ? [row] : [row, [], row.map(() => "")]))),
  "stray spaces": (grid) => csv(grid, { padding: " " }),
  "a separator after each row": (grid) => csv(grid.map((row) => [...row, ""])),
  "headers in capitals": (grid) => csv(withHeader(grid, (name) => name.toUpperCase())),
  "headers as words": (grid) => csv(withHeader(grid, (name) => name.replace("_id", " ID"))),
  "an unnamed index column": (grid) => csv(grid.map((row, line) => [line ? line - 1 : "", ...row])),
  "the row names of R": (grid) =>
    csv(
      grid.map((row, line) => (line ? [line, ...row] : row)),
      { quoteAll: true },
    ),
  "columns in reverse": (grid) => csv(grid.map((row) => [...row].reverse())),
  "files that were joined": (grid) =>
    halves(grid)
      .map((part) => `\ufeff${csv(part)}`)
      .join(""),
  "a console's ruler and count": ([names, ...rows]) =>
    `${csv([names, names.map(() => "-----"), ...rows])}\n(${rows.length} rows affected)\n`,
};

const USERS = ["Zoë", "Ann Lee", "O’Neil", 'the "Dude"', "José, Jr."];
const ratingsOf = (count: number): Grid => [
  ["user_id", "item_id", "rating", "timestamp"],
  ...times(count, (row) => [
    `${USERS[row % 5]} ${row % 35}`,
    `00${Math.floor(row / 35) + (row % 5) * 1000}`,
    1 + ((row * 7) % 9) / 2,
    964982703 + row,
  ]),
];

// The larger table spans several pieces of the file, and takes Parquet and JSON Lines through DuckDB.
describe.each([
  [70, /./],
  [9000, /^(commas|JSON Lines|an indented|Parquet|gzip$|UTF-16$|Windows|CR|mixed|backslashes|empty rows|reviews)/],
])("%i ratings", (count, chosen) => {
  const grid = ratingsOf(count);
  const expected = grid
    .slice(1)
    .map((row) => row.slice(0, 3).join(" "))
    .sort();
  const forms: typeof FORMS = {
    ...FORMS,
    "decimal commas": () => csv(grid, { separator: ";" }).replace(/(?<=\d)\.5/g, ",5"),
    "quoted decimal commas": () => csv(grid.map((row) => row.map((cell) => String(cell).replace(".5", ",5")))),
    "reviews with line breaks": () =>
      csv(grid.map((row, line) => [line ? `Fine, "really".\n\n${line},2,3` : "review", ...row, line ? 9.99 : "price"])),
    "a row of totals": () => `${csv(grid)}Total,,${count},\n`,
    "xlsx with a note beside the table": () =>
      xlsx({ Sheet1: grid.map((row, line) => [...[...row].reverse(), ...(line === 3 ? ["", "", "", "Check"] : [])]) }),
  };

  test.each(Object.keys(forms).filter((name) => chosen.test(name)))("saved with %s", async (name) => {
    const { lines, warnings, reading } = await read(await forms[name](grid));
    expect(warnings).toEqual([]);
    expect(lines.join("\n")).toBe(expected.join("\n"));
    expect(reading).toMatchObject({ feedback: "ratings", skipped: 0, duplicates: 0 });
  });
});

describe("a catalogue", () => {
  const titles = ["Amélie", 'The Good, the "Bad"', "Unknown", "It’s 5 €; or less", "2001: A Space Odyssey", "N/A"];
  const items = times(30, (row) => ({
    id: `0${row + 1}`,
    title: titles[row] ?? `Film ${row}`,
    categories: [["Comedy", "Romance"], ["Western"], ["Sci-Fi", "Film Noir"]][row % 3],
    year: 1970 + row,
  }));
  const grid: Grid = [
    ["item_id", "title", "genres", "year"],
    ...items.map(({ id, title, categories, year }) => [id, title, categories.join("|"), year]),
  ];
  const forms: typeof FORMS = {
    ...FORMS,
    "line breaks in its titles": () =>
      csv(grid.map((row) => row.map((cell) => String(cell).replace("Film 1", "Film\n1")))),
    "a sheet of notes before it": () => xlsx({ Sheet1: [["Exported on Monday"]], Sheet2: grid }),
  };

  async function expectItems(location: string) {
    const { reporter, warnings } = listener();
    const catalogue = await readCatalogue(location, { itemIds: items.map(({ id }) => id) }, reporter);
    const found = [...catalogue].map(([id, { details, ...item }]) => ({ id, ...item, year: Number(details[0][1]) }));
    expect(found).toEqual(items);
    expect(warnings).toEqual([]);
  }

  test.each(Object.keys(forms))("saved with %s", async (name) => expectItems(fileOf(await forms[name](grid))));

  test("saved in parts", () => {
    const [first, second] = halves(grid);
    return expectItems(folderOf({ "part-00000.csv": csv(first), "part-00001.csv": csv(second), _SUCCESS: "" }));
  });
});

test("Windows-1252 is noticed when its first accent comes a million lines in", async () => {
  const plain = times(1_000_000, (row) => `u${row % 1000},${Math.floor(row / 1000)},4\n`).join("");
  const { ratings, said } = await read(windows1252(`user,item,rating\n${plain}Zoë,€1,5\n`));
  expect(ratings.items.length).toBe(1_000_001);
  expect(ratings.userIds).toContain("Zoë");
  expect(ratings.itemIds).toContain("€1");
  expect(said).toContain("read as Windows-1252");
});

test("another code page draws a warning, and --encoding settles it", async () => {
  const path = fileOf(Buffer.from("user,item,rating\n\xc8\xe2\xe0\xed,1,5\nBo,2,3\n", "latin1"));
  expect((await readAt(path)).warnings).toEqual([expect.stringContaining("--encoding")]);
  expect((await readAt(path, { encoding: "windows-1251" })).lines).toEqual(["Bo 2 3", "Иван 1 5"]);
  await expect(readAt(path, { encoding: "klingon" })).rejects.toThrow("Unknown encoding");
});

test.each([
  ["a header of phrases among spaces", "item id user id rating\n7 #1 3\n7 #2 4\n"],
  ["a title among spaces", "My ratings for the movie data\n#1 7 3\n#2 7 4\n"],
  ["a Markdown table", "| user | item | rating |\n|---|---|---|\n| #1 | 7 | 3 |\n| #2 | 7 | 4 |\n"],
])("%s is read, and an id such as #1 is no comment", async (_, text) => {
  expect(await read(text)).toMatchObject({ lines: ["#1 7 3", "#2 7 4"], warnings: [] });
});

test("a stray quote swallows no rows", async () => {
  const rows = times(40, (row) => `${row},${row % 7},4,${row % 9 === 3 ? '"unclosed' : "fine"}\n`);
  expect((await read(`user,item,rating,comment\n${rows.join("")}`)).lines).toHaveLength(40);
});

test("a workbook's dates and padded numbers are read as they are shown", async () => {
  const { lines } = await read(
    xlsx({
      Sales: [
        ["Customer", "SKU", "Stars", "Date"],
        ["a", { padded: 7 }, 5, { date: 45300.5 }],
        ["a", { padded: 7 }, 2, { date: 45300.25 }],
        ["b", 7, 4.1000000000000005, { date: 45000 }],
      ],
    }),
  );
  expect(lines).toEqual(["a 00007 5", "b 7 4.1"]);
});
