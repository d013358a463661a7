import { describe, expect, test } from "vitest";
import { read, times } from "./reader.ts";
import { type Cell, csv, jsonLines, objectsOf } from "./writers.ts";

/** A row for each value, each with a pair of its own. */
const tableOf = (values: Cell[], name = "value") => [
  ["user", "item", name],
  ...values.map((value, row) => [row % 10, Math.floor(row / 10), value]),
];
const fileWith = (values: Cell[], name?: string) => csv(tableOf(values, name), { separator: "\t" });
const repeated = (...levels: [value: Cell, rows: number][]) =>
  levels.flatMap(([value, rows]) => times(rows, () => value));
const STARS = repeated([1, 5], [2, 10], [3, 25], [4, 35], [5, 25]);

describe("--feedback", () => {
  test.each<[string, Cell[], string, string?]>([
    ["stars", STARS, "ratings"],
    ["a scale from -10 to 10", times(200, (row) => ((row * 37) % 2001) / 100 - 10), "ratings"],
    ["percentages", times(200, (row) => 100 - ((row * 7) % 80)), "ratings"],
    ["-1 and 1", repeated([-1, 20], [1, 80]), "ratings"],
    ["only 4s and 5s", repeated([4, 20], [5, 80]), "ratings"],
    ["one rating throughout", repeated([5, 40]), "ratings"],
    ["a long tail", times(300, (row) => Math.floor(300 / (row + 1))), "counts"],
    ["a long tail named rating", times(300, (row) => Math.floor(3000 / (row + 1))), "counts", "rating"],
    ["small numbers named plays", STARS, "counts", "plays"],
    ["0 and 1", repeated([0, 60], [1, 40]), "binary"],
    ["yes and no", repeated(["no", 60], ["Yes", 40]), "binary"],
    ["nothing but 1", repeated([1, 40]), "interactions"],
  ])("tells %s", async (_, values, feedback, name) => {
    const { reading, said } = await read(fileWith(values, name));
    expect(reading).toMatchObject({ feedback, unrated: 0, skipped: 0 });
    expect(said).toContain("--feedback changes that");
  });

  test("overrides the guess, unless the values cannot mean that", async () => {
    expect((await read(fileWith(STARS), { feedback: "counts" })).ratings.feedback).toBe("counts");
    expect((await read(fileWith([4]), { feedback: "interactions" })).lines).toEqual(["0 0 NaN"]);
    expect((await read("user,item\na,x\na,x\nb,x\n", { feedback: "counts" })).lines).toEqual(["a x 2", "b x 1"]);
    await expect(read(fileWith(STARS), { feedback: "binary" })).rejects.toThrow("only 0 and 1");
    await expect(read("user,item\na,x\n", { feedback: "ratings" })).rejects.toThrow("--rating-column");
  });
});

describe("--zero", () => {
  test.each<[string, Cell[], number, string]>([
    ["outnumbers the lowest rating", [...STARS, ...repeated([0, 6])], 6, "--zero rating"],
    ["does not outnumber it", [...STARS, ...repeated([0, 5])], 0, "--zero unrated"],
    ["lies in a scale with negatives", [...STARS, -2, ...repeated([0, 50])], 0, "--zero unrated"],
  ])("where 0 %s", async (_, values, unrated, flag) => {
    const { reading, lines, said } = await read(fileWith(values));
    expect(reading.unrated).toBe(unrated);
    expect(lines).toHaveLength(values.length);
    expect(lines.filter((line) => line.endsWith("NaN"))).toHaveLength(unrated);
    expect(said).toContain(flag);
  });

  test("overrides the guess both ways", async () => {
    expect((await read(fileWith([...STARS, 0]), { zero: "unrated" })).reading.unrated).toBe(1);
    expect((await read(fileWith([...STARS, ...repeated([0, 50])]), { zero: "rating" })).reading.unrated).toBe(0);
  });

  test.each([-1, 99])("%i beside a scale means not rated, unless --unrated says none", async (marker) => {
    const text = fileWith([...STARS, ...repeated([marker, 8])], "rating");
    expect((await read(text)).reading).toMatchObject({ marker, unrated: 8 });
    expect((await read(text, { unrated: "none" })).reading.unrated).toBe(0);
  });
});

describe("--duplicates", () => {
  const twice = (name: string) => `user,item,${name}\na,x,4\nb,x,1\na,x,3.5\nc,y,2\n`;

  test("the last rating wins, and counts add up, with a notice", async () => {
    const { lines, reading, said } = await read(twice("rating"));
    expect(lines).toEqual(["a x 3.5", "b x 1", "c y 2"]);
    expect(reading.duplicates).toBe(1);
    expect(said).toMatch(/1 duplicate row.*--duplicates/);
    expect((await read(twice("plays"))).lines[0]).toBe("a x 7.5");
  });

  test("the flag chooses another rule", async () => {
    expect((await read(twice("rating"), { duplicates: "mean" })).lines[0]).toBe("a x 3.75");
    expect((await read(twice("rating"), { duplicates: "sum" })).lines[0]).toBe("a x 7.5");
    expect((await read(twice("plays"), { duplicates: "latest" })).lines[0]).toBe("a x 3.5");
  });

  test("a row that is not rated never replaces a rating", async () => {
    expect((await read("user,item,rating\na,x,4\na,x,0\n", { zero: "unrated" })).lines).toEqual(["a x 4"]);
  });

  test.each([
    ["1000000000", "999999999"],
    ["1700000000001", "1700000000000"],
    ["2024-01-31 07:45:00", "2024-01-31 07:44:59"],
    ["2024-01-31T07:44:10.3Z", "2024-01-31T07:44:10.25Z"],
    ["2024-01-31T07:00:00-05:00", "2024-01-31T11:59:59+00:00"],
    ["01.02.2024", "31.01.2024"],
    ["02/01/2024 01:00:00 PM", "01/31/2024 11:00:00 AM"],
    ["Mon Jul 31 07:44:10 -0700 2017", "Mon Jul 31 08:44:09 -0600 2017"],
  ])("%s is later than %s, in CSV and through DuckDB", async (late, early) => {
    const rows = times(1500, (item) => [
      ["a", item, 5, late],
      ["a", item, 2, early],
    ]);
    const grid = [["user", "item", "rating", "time"], ...rows.flat()];
    for (const text of [csv(grid), jsonLines(objectsOf(grid))]) {
      expect(new Set((await read(text)).ratings.values)).toEqual(new Set([5]));
    }
  });

  test("dates that could have the day or the month first draw a warning, and --date-order settles it", async () => {
    const text = "user,item,rating,date\na,x,5,01/02/2024\na,x,2,02/01/2024\n";
    expect(await read(text)).toMatchObject({ lines: ["a x 2"], warnings: [expect.stringContaining("--date-order")] });
    expect(await read(text, { dateOrder: "dmy" })).toMatchObject({ lines: ["a x 5"], warnings: [] });
    expect((await read(`${text}b,x,1,13/01/2024\n`)).lines[0]).toBe("a x 5");
  });
});

describe("rows that cannot be used", () => {
  const withBad = (count: number, bad: string) =>
    fileWith([...STARS.slice(count), ...repeated([bad, count])], "rating");

  test("are skipped and counted, with their lines", async () => {
    const good = times(100, (row) => `${row % 9},${row % 50},4,\n`).join("");
    const { reading, warnings, lines } = await read(
      `user,item,rating,note\n1,200,4,"two\nlines"\n\n,2,4,\n${good}3,,4,\n3,300,great,\n3,301,,\n3,302,4,a,b\n`,
    );
    expect(lines).toHaveLength(101);
    expect(reading.firstSkipped.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
      "5 no user",
      "106 no item",
      "107 unreadable rating",
      "108 no rating",
      "109 5 cells where the table has 4",
    ]);
    expect(warnings).toEqual([expect.stringMatching(/Skipped 5 rows.*line 5 \(no user\)/)]);
  });

  test.each(['{"item": 1, "rating": 4}', '{"user": 1, "item"'])(
    "the line of %s is found in a large file",
    async (bad) => {
      const good = jsonLines(objectsOf(tableOf(repeated([4, 3000]))));
      const { reading } = await read(`${good}\n${bad}\n${good}`);
      expect(reading).toMatchObject({ skipped: 1, duplicates: 3000, firstSkipped: [{ line: 3002 }] });
    },
  );

  test("5% may be skipped, and one more stops the reading, until --max-skipped allows it", async () => {
    expect((await read(withBad(5, "great"))).reading.skipped).toBe(5);
    await expect(read(withBad(6, "great"))).rejects.toThrow(/6 rows of 100.*line 96.*"great".*--max-skipped 0.07/);
    expect((await read(withBad(6, "great"), { maxSkipped: 0.07 })).reading.skipped).toBe(6);
  });

  test("many empty ratings mean not rated, and --blank says the same of NA", async () => {
    const { reading, warnings } = await read(withBad(30, ""));
    expect(reading).toMatchObject({ unrated: 30, skipped: 0 });
    expect(warnings).toEqual([expect.stringContaining("--blank skip")]);
    expect((await read(withBad(30, ""), { blank: "skip" })).reading).toMatchObject({ unrated: 0, skipped: 30 });
    await expect(read(withBad(30, "NA"))).rejects.toThrow("--blank unrated");
    expect((await read(withBad(30, "NA"), { blank: "unrated" })).reading.unrated).toBe(30);
  });
});

describe("numbers", () => {
  test("are read as people write them", async () => {
    const { ratings } = await read(fileWith(["4,5", "4/5", "3 stars", "−2", "+2", "５", "★★½☆☆"], "rating"));
    expect([...ratings.values]).toEqual([4.5, 4, 3, -2, 2, 5, 2.5]);
  });

  test("1.200 among semicolons is refused until --decimal settles it", async () => {
    const text = "Kunde;Artikel;Menge\na;x;1.200\nb;x;3\n";
    await expect(read(text)).rejects.toThrow("--decimal");
    expect((await read(text, { decimal: "comma" })).lines[0]).toBe("a x 1200");
    expect((await read(text, { decimal: "point" })).lines[0]).toBe("a x 1.2");
  });

  test("a rating far off the scale draws a warning", async () => {
    expect((await read(fileWith([...STARS, 45], "rating"))).warnings).toEqual([expect.stringContaining("45")]);
  });
});

test("--sample keeps its share, by the seed alone, whatever the order and format of the file", async () => {
  const [header, ...rows] = tableOf(times(5000, (row) => STARS[row % 100]));
  const sampled = async (text: string, seed: number) => (await read(text, { sample: 0.1, seed })).lines;
  const first = await sampled(csv([header, ...rows]), 1);
  expect(Math.abs(first.length - 500)).toBeLessThan(70);
  expect(await sampled(jsonLines(objectsOf([header, ...[...rows].reverse()])), 1)).toEqual(first);
  expect(await sampled(csv([header, ...rows]), 2)).not.toEqual(first);
});
