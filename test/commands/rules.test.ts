import { join } from "node:path";
import { expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { secretiveShop } from "../support/secretive-shop.ts";

const cwd = await secretiveShop();
const model = await openModel(join(cwd, "model"));

const FLAGS = [
  "--filter",
  "in_stock = true",
  "--boost",
  "landed > 777.6:4",
  "--pin",
  "p13",
  "--max-per",
  "category:1",
  "--fields",
  "price,category",
];
const RULES = {
  filter: "in_stock = true",
  boost: [{ filter: "landed > 777.6", weight: 4 }],
  pin: ["p13"],
  maxPer: "category:1",
  fields: "price,category",
};

test("the flags are the library's options", async () => {
  expect(await cliJson(["similar", "p1", ...FLAGS], { cwd })).toEqual(await model.similar("p1", RULES));
  const items = ["p2", "p13", "p0", "p9", "p17"];
  expect(await cliJson(["rank", ...items, "--user", "c1", ...FLAGS], { cwd })).toEqual(
    await model.rank(items, { ...RULES, user: "c1" }),
  );
});

test("a table shows the fields, and what each rule added", async () => {
  const { stdout } = await runCli(["recommend", "c1", "--explain", ...FLAGS], { cwd });
  for (const text of [
    / price +category\n/,
    /p13 .* yes .* 16\.5 +vase\n.*└ pinned/,
    /└ boosted × 4 for landed > 777\.6/,
  ])
    expect(stdout).toMatch(text);
});

test("a batch obeys them, and its CSV has a column for each field", async () => {
  const { stdout } = await runCli(["similar", "--all", "--format", "csv", "--limit", "2", "--threads", "1", ...FLAGS], {
    cwd,
  });
  const [header, ...lines] = stdout.split("\n");
  const { results } = await model.similar("p1", { ...RULES, limit: 2 });
  expect(header).toMatch(/,pinned,price,category$/);
  expect(lines.filter((line) => line.startsWith("p1,"))).toEqual(
    results.map(({ id, pinned = false, attributes }) =>
      expect.stringMatching(`^p1,\\d,${id},.*,${pinned},${attributes.price},${attributes.category}$`),
    ),
  );
});

test.each([
  [["similar", "--all", "--filter", "prise < 5"], 'The nearest is "price"'],
  [["popular", "--boost", "price < 5"], "a colon and a weight"],
  [["popular", "--filter", "price < 5", "--filter", "price > 1"], "join conditions with AND"],
])("%j is a wrong call, and prints no list", async (call, cause) => {
  expect(await runCli(call, { cwd })).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
});
