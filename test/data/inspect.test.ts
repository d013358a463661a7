import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { profileRatings } from "../../scripts/data/profile.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { ratingsOf } from "../support/rows.ts";
import { exportFile, folderOf, times } from "./reader.ts";

const RATINGS = "user;item;rating\nann;1;5\nann;2;2\nbo;1;1\nbo;1;5\nbo;3;0\ncy;1;0\n";
const cwd = folderOf({ "ratings.csv": RATINGS, "films.csv": "id,title\n1,Heat\x1b[2J\n2,Up\n3,Alien\n" });

test("inspect shows how a file was read, and what is in it", async () => {
  const { code, stdout, stderr } = await runCli(["inspect", "ratings.csv", "--items", "films.csv"], { cwd });
  expect(code).toBe(0);
  for (const line of [
    /^Format +CSV with semicolons, utf-8$/m,
    /^Columns +user = "user", item = "item", rating = "rating"$/m,
    /^Feedback +ratings from 2 to 5, mean 4.00$/m,
    /^Density +55.6%$/m,
    /^ +2 +1 +█{18}\n +5 +2 +█{36}$/m,
    /^Most active items.*\n1 +3 +5.00 +Heat\\x1b\[2J$/m,
    /^Most active users.*\nbo +2 +5.00\nann +2 +3.50$/m,
  ]) {
    expect(stdout).toMatch(line);
  }
  expect(stderr).toContain('Took 0 for "not rated" in 2 rows');
});

test("inspect reads standard input, and prints one object", async () => {
  expect(await cliJson(["inspect", "-"], { input: gzipSync(RATINGS) })).toMatchObject({
    ...{ ratings: 3, users: 3, items: 3, mean: 4, min: 2, max: 5 },
    ...{ feedback: "ratings", unrated: 2, duplicates: 1, skipped: 0 },
  });
});

test("the reading flags reach the reader", async () => {
  const flags = "--no-header --separator ~ --user-column 2 --item-column 1 --zero rating --duplicates mean";
  expect(
    await cliJson(["inspect", "-", ...flags.split(" ")], { input: "x~a~0\nx~a~3\ny~a~0\nz~a~4.5\n" }),
  ).toMatchObject({ users: 1, items: 3, mean: 2, unrated: 0 });
});

test.each([
  [["missing.csv"], 1, "no such file"],
  [["ratings.csv", "--user-column", "nobody"], 2, 'no column "nobody"'],
  [["ratings.csv", "--sample", "10"], 2, "at most 1"],
])("inspect %j exits with %i, and says why", async (args, code, message) => {
  const result = await runCli(["inspect", ...args], { cwd });
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("many different values are shown in even bars, and counts in bars that double", () => {
  const rows = times(100, (row): [number, number, number] => [0, row, row + 1]);
  const counts = (feedback: "ratings" | "counts") =>
    profileRatings(ratingsOf(rows, feedback)).histogram.map((bar) => bar.count);
  expect(counts("ratings")).toEqual(Array(10).fill(10));
  expect(counts("counts")).toEqual([1, 2, 4, 8, 16, 32, 37]);
});

test("inspect shows events as they were understood, and takes the flags for them", async () => {
  const events = exportFile("retailrocket-events.csv");
  const { stdout, stderr } = await runCli(["inspect", events, "--event-weights", "view=0.5, purchase=10"]);
  for (const line of [
    /^Events +54$/m,
    /^Times +2024-03-01T10:05:00Z to 2024-03-23T10:1\d:00Z$/m,
    /^view +30 +0.5\naddtocart +12 +3\ntransaction +12 +10$/m,
    /^First event of user +Item +Type +Time\n25000 +35003 +view +2024-03-01T10:05:00Z$/m,
  ]) {
    expect(stdout).toMatch(line);
  }
  expect(stderr).toContain('"transaction" counts 10 (12 events). --event-weights changes that.');
  expect(await runCli(["inspect", events, "--event-weights", "view"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("view=1,purchase=5"),
  });
});

test("inspect --json has the events, the guests and the times", async () => {
  const { examples, ...facts } = await cliJson(["inspect", exportFile("online-retail-guests.csv")]);
  expect(facts).toMatchObject({
    users: 8,
    items: 8,
    rows: 30,
    events: 30,
    guests: 4,
    types: {},
    firstTime: "2024-03-01T10:05:00Z",
  });
  expect(examples[0]).toEqual({
    user: "17800",
    item: "85103",
    time: "2024-03-01T10:05:00Z",
    quantity: 6,
    order: "536000",
  });
});
