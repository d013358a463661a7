import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { readManifest } from "../../scripts/pack/folder.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { listener } from "../data/reader.ts";
import { runCli } from "../support/cli.ts";
import { filesIn } from "../support/files.ts";
import { idsOf } from "../support/plain-lists.ts";
import { OFFERS, SECRET, secretiveShop } from "../support/secretive-shop.ts";

let cwd: string;
beforeEach(async () => {
  cwd = await secretiveShop();
});

async function refresh(text: string, options = {}) {
  const [items, folder, { reporter, ...heard }] = [join(cwd, "next.csv"), join(cwd, "model"), listener()];
  writeFileSync(items, text);
  const { card } = await refreshModel({ model: folder, items, threads: 1, reporter, ...options });
  const { files, layout } = await readManifest(folder);
  const names = card.attributes.map(({ name }) => name);
  return { ...heard, card, names, model: await openModel(folder), records: files[layout.sections.training].name };
}

test("filters and fields follow a change of details, and of items, and what was private stays so", async () => {
  const unchanged = await refresh("item,in_stock\np0,no\n");
  const changed = await refresh('item,price,In Stock,LANDED,sourced_from\np0,"£1,299.00",TRUE,1,Other\n');
  expect(changed.records).toBe(unchanged.records);
  expect(idsOf(await changed.model.popular({ filter: "price > 1000 AND in_stock = true" }))).toEqual(["p0"]);
  const added = await refresh("item,title,price,in_stock,landed\nfresh,Nordic jug,2000,yes,1\n");
  const options = {
    filter: "price > 1000 AND in_stock = true AND landed = 1",
    fields: "price,sourced_from",
    by: "content",
  };
  const { results } = await added.model.similar("p8", options);
  expect(Object.fromEntries(results.map(({ id, attributes }) => [id, attributes]))).toEqual({
    p0: { price: 1299, sourced_from: "Other" },
    fresh: { price: 2000 },
  });
  for (const { card, warnings } of [changed, added])
    expect([JSON.stringify(card), ...warnings].join()).not.toMatch(SECRET);
});

test("a column that is made private leaves the card, and the items' words", async () => {
  const plain = await refresh("item,in_stock\np0,no\n");
  const similar = ({ model }) => model.similar("p1", { by: "content", limit: 30 }).then(({ results }) => results);
  const before = await similar(plain);
  const rows = OFFERS.map(({ item }, number) => `${item},Maker ${"abcde"[number % 5]},${number}`);
  const shown = await refresh(["item,maker,margin", ...rows].join("\n"));
  expect([shown.names.slice(-2), shown.warnings]).toEqual([
    ["maker", "margin"],
    [expect.stringContaining('"margin" looks private')],
  ]);
  expect(shown.card.vectors.content.rank).toBe(plain.card.vectors.content.rank + 5);

  const withheld = await refresh("item,in_stock\np0,no\n", { privateColumns: ["maker", "margin"] });
  expect([withheld.names, await similar(withheld)]).toEqual([plain.names, before]);
  expect(idsOf(await withheld.model.popular({ filter: "margin = 9" }))).toEqual(["p9"]);
});

test("a misspelt private column, or one that is the categories, changes nothing", async () => {
  const before = filesIn(join(cwd, "model"));
  await expect(refresh("item,price\np0,1\n", { privateColumns: ["prise"] })).rejects.toThrow('The nearest is "price"');
  await expect(refresh("item,category\np0,jug\n", { privateColumns: ["category"] })).rejects.toThrow("train again");
  expect(filesIn(join(cwd, "model"))).toEqual(before);
});

test("the report, which is made to be passed on, has no private column", async () => {
  expect((await runCli(["report"], { cwd })).code).toBe(0);
  const report = Buffer.from(filesIn(cwd)["report.html"], "base64").toString();
  expect([report.includes("in_stock"), /landed|sourced|zorn/i.test(report)]).toEqual([true, false]);
});

test("a model of format 1 gains attributes", async () => {
  const { reporter } = listener();
  const out = join(cwd, "upgraded");
  await refreshModel({
    model: "test/fixtures/1/trained",
    items: "test/fixtures/1/items.csv",
    out,
    threads: 1,
    reporter,
  });
  const { results } = await (await openModel(out)).recommend("1", { filter: "year < 1960", fields: "year" });
  expect([results.length > 0, results.filter(({ attributes }) => attributes.year >= 1960)]).toEqual([true, []]);
});
