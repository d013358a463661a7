import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { readManifest } from "../../scripts/pack/folder.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { listener } from "../data/reader.ts";
import { BOUTIQUE_OPTIONS, boutiqueEvents } from "../support/boutique.ts";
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
  expect([shown.names.at(-1), shown.notices.join()]).toEqual([
    "maker",
    expect.stringMatching(/anyone can see.*"maker"\.\nPrivate columns.*"margin"/),
  ]);
  expect(shown.card.vectors.content.rank).toBe(plain.card.vectors.content.rank + 5);

  const whenShown = await similar(shown);

  const withheld = await refresh("item,in_stock\np0,no\n", { privateColumns: ["maker", "margin"] });
  expect([withheld.names, await similar(withheld)]).toEqual([plain.names, before]);
  expect(idsOf(await withheld.model.popular({ filter: "margin = 9" }))).toEqual(["p9"]);

  const opened = await refresh("item,in_stock\np0,no\n", { publicColumns: ["maker"] });
  expect([opened.names, await similar(opened)]).toEqual([shown.names, whenShown]);
});

test("what was made public stays so, and a private column never updates a public one", async () => {
  const { details: before } = await (await openModel(join(cwd, "model"))).item("p0");
  await refresh("item,grape\np0,Syrah\n", { publicColumns: ["grape"] });
  const { names, model } = await refresh(
    "item,GRAPE,Price (wholesale),remarks\np0,Soave,1,Ask Zorn\nnew,Soave,1,Zorn\n",
  );
  expect(names.filter((name) => /grape|wholesale|remarks/i.test(name))).toEqual(["grape"]);
  expect((await model.item("p0")).details).toMatchObject({ grape: "Soave", price: before.price });
  expect((await model.item("new")).title).toBeUndefined();
});

test("a second training keeps private what was named so, until it is named public", async () => {
  const options = { ...BOUTIQUE_OPTIONS, validate: false, items: join(cwd, "items.csv"), out: join(cwd, "model") };
  const shown = async (flags = {}) =>
    (await train(boutiqueEvents(), { ...options, ...flags })).card.attributes
      .map(({ name }) => name)
      .filter((name) => /price|category|landed/.test(name));
  expect(await shown({ privateColumns: ["price", "category"], publicColumns: ["landed"] })).toEqual(["landed"]);
  expect(await shown()).toEqual([]);
  expect(await shown({ publicColumns: ["price"] })).toEqual(["price"]);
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
