import { describe, expect, test } from "vitest";
import { attributesOf } from "../../scripts/data/attributes/catalogue-attributes.ts";
import { typeOfColumn } from "../../scripts/data/attributes/column-type.ts";
import { wordVectorsOf } from "../../scripts/fit/word-vectors.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { fileOf, read, times } from "./reader.ts";

const RATINGS = "user,item\nann,a\nann,b\nbo,a\nbo,c\n";
const readWith = (catalogue: string, options = {}) => read(RATINGS, { items: fileOf(catalogue), ...options });
const typesIn = ({ catalogue, columnNotes }) =>
  Object.fromEntries(attributesOf([...catalogue.values()], columnNotes, silent).map(({ name, type }) => [name, type]));

function typed(cells: string[], name = "column", notes = {}) {
  const counts = new Map(cells.map((cell) => [cell, cells.filter((other) => other === cell).length]));
  const { values, ...column } = typeOfColumn(name, counts, notes);
  return { ...column, values: values && cells.map((cell) => values.get(cell)) };
}

const days = (...dates: string[]) => dates.map((date) => Date.parse(date) / 1000);

test.each<[string[], string, number[], string?]>([
  [["£1,299.00", "£5", "12,50", "$0.99", "1.299,00 €", "1 299,50 kr"], "number", [1299, 5, 12.5, 0.99, 1299, 1299.5]],
  [
    ["15.00 USD", "USD 7", "R$ 12,50", "CHF 1'299.50", "12,-", "₹1,29,999.00", "¥1200"],
    "number",
    [15, 7, 12.5, 1299.5, 12, 129999, 1200],
  ],
  [["-£5", "£-5", "(12.50)", "−3", "+4", "1e3", ".5", "'7"], "number", [-5, -5, -12.5, -3, 4, 1000, 0.5, 7]],
  [["1.299", "12,50"], "number", [1299, 12.5]],
  [["1,299", "12.50"], "number", [1299, 12.5]],
  [["１２００円", "￥３００"], "number", [1200, 300]],
  [["46053", "20000"], "number", [46053, 20000], "candidate_votes"],
  [["46053", "46054.5"], "date", days("2026-01-31", "2026-02-01T12:00Z"), "Release date"],
  [["15%", "7.5 %"], "number", [15, 7.5]],
  [["1.5 kg", "2 kg", "?"], "number", [1.5, 2, undefined]],
  [["0", "1", "1"], "number", [0, 1, 1], "stock"],
  [[...times(20, () => "1"), "2"], "number", [...times(20, () => 1), 2]],
  [["TRUE", "yes", "No", "false", "1", "0", "Y", "ja", "FAUX"], "boolean", [1, 1, 0, 0, 1, 0, 1, 1, 0]],
  [["t", "f"], "boolean", [1, 0]],
  [["0", "1"], "boolean", [0, 1], "in_stock"],
  [
    ["2026-01-31", "2026-02-01T09:30:00+01:00", "2026/03/04"],
    "date",
    days("2026-01-31", "2026-02-01T08:30Z", "2026-03-04"),
  ],
  [["01/02/2026", "31/01/2026"], "date", days("2026-02-01", "2026-01-31")],
  [["01/02/2026", "01/31/2026"], "date", days("2026-01-02", "2026-01-31")],
  [["1.2.2026", "01-Jan-1995", "March 4, 2020"], "date", days("2026-02-01", "1995-01-01", "2020-03-04")],
  [["1769817600", "1769817600000", "20260131"], "date", days("2026-01-31", "2026-01-31", "2026-01-31"), "created_at"],
])("%j are read as %ss", (cells, type, values, name) => {
  expect(typed(cells, name)).toEqual({ type, values, warnings: [] });
});

test.each([
  [["007", "12"]],
  [["12345678901234567", "2"]],
  [["MUG001", "MUG002"]],
  [["500 g", "1 kg"]],
  [["8", "10", "S", "M"]],
  [["F", "F", "M"]],
  [["yes", "no", "maybe"]],
  [["1.2.3", "1.10.4"]],
  [["Acme, Inc.", "Bolt, Inc.", "Crane"]],
  [[...times(20, (n) => `Show ${n}`), "Fate|Zero"]],
  [["Paris, France", "Lyon, France"]],
  [["A mug that keeps its tea hot for hours on end, blue", "blue, A mug that keeps its tea hot for hours on end"]],
])("%j stay text", (cells) => {
  expect(typed(cells).type).toBe("text");
});

test.each([
  [["red|blue", "green"], "|", "column"],
  [[...times(20, (n) => `colour ${n}`), "colour 1|colour 2"], "|", "column"],
  [["red, blue", "blue", "green, red"], ",", "column"],
  [["red; blue", "blue"], ";", "column"],
  [["38,40", "42"], ",", "sizes"],
  [["eco"], ",", "Tags"],
])("%j are lists, divided by %s", (cells, separator, name) => {
  expect(typed(cells, name)).toMatchObject({ type: "list", separator });
});

test("a guess, and cells that cannot be read, are warned of", () => {
  expect(typed(["1.299", "5"])).toMatchObject({
    values: [1.299, 5],
    warnings: [expect.stringContaining("--decimal comma")],
  });
  expect(typed(["1.299", "5"], "price", { decimal: "comma" })).toMatchObject({ values: [1299, 5], warnings: [] });
  expect(typed(["01/02/2026"])).toMatchObject({
    values: days("2026-01-02"),
    warnings: [expect.stringContaining("--date-order dmy")],
  });
  expect(typed(["01/02/2026"], "added", { dateOrder: "dmy" })).toMatchObject({
    values: days("2026-02-01"),
    warnings: [],
  });
  expect(typed(["5", "6", "On request"])).toMatchObject({
    values: [5, 6, undefined],
    warnings: [expect.stringContaining('1 item with "On request"')],
  });
  expect(typed(["2026-01-31", "2026-02-01", "2026-13-01"]).values[2]).toBeUndefined();
});

test("the columns of ids, titles and categories keep their own names too, and flags of an offer are no categories", async () => {
  const shop = await readWith(
    'sku,name,tags,sizes,in_stock,on_sale,featured\na,Mug,eco,"[""S""]",1,0,0\nb,Cup,gift,[],0,1,1\n',
  );
  const flags = { in_stock: "boolean", on_sale: "boolean", featured: "boolean" };
  expect(typesIn(shop)).toEqual({
    id: "text",
    sku: "text",
    title: "text",
    name: "text",
    category: "list",
    tags: "list",
    sizes: "list",
    ...flags,
  });
  expect(typesIn(await readWith("id,title,in_stock,on_sale,featured\na,Mug,1,0,0\nb,Cup,0,1,1\n"))).toEqual({
    id: "text",
    title: "text",
    ...flags,
  });
});

test("a shop's export keeps its tags, and a column of stock that its tool does not know", async () => {
  const shopify = await readWith('Handle,Title,Type,Tags,Variant SKU\nmug,Mug,Kitchen,"eco, gift",a\n');
  expect(shopify.catalogue.get("a")).toMatchObject({
    categories: ["Kitchen"],
    details: expect.arrayContaining([["Tags", "eco|gift"]]),
  });
  expect(typesIn(await readWith("id,title,image_link,in_stock\na,Mug,/a.png,yes\n")).in_stock).toBe("boolean");
});

test("a link is kept whole or not at all, and a list longer than prose", async () => {
  const [long, endless] = [9000, 20_000].map((length) => `https://shop.example/${"x".repeat(length)}`);
  const tags = times(100, (tag) => `tag ${tag}`).join("|");
  const plain = await readWith(
    `id,title,genres,page,photo,tags,note\na,Mug,x,${long},${"y".repeat(400)},${tags},${"z ".repeat(400)}\nb,Cup,x,${endless},,,\n`,
  );
  expect(plain.catalogue.get("a").details.map(([, text]) => text.length)).toEqual([long.length, 400, tags.length, 300]);
  expect(plain.catalogue.get("b").details).toEqual([]);
  const feed = await readWith(`id,title,link,image_link\na,Mug,${long},${endless}\n`);
  expect(feed.catalogue.get("a").details).toEqual([["link", long]]);
  const sold = await read(`user,item,product_name,product_url\nann,a,Mug,${long}\nbo,b,Cup,${endless}\n`);
  expect([...sold.catalogue.values()].map(({ details }) => details)).toEqual([[["link", long]], []]);
});

describe("private columns", () => {
  const CATALOGUE = "id,title,price,Cost (GBP),Supplier name,costume\na,Mug,5,2,Zorn,no\nb,Cup,6,3,Zorn,no\n";

  test("they are no details, words, title or categories", async () => {
    const { catalogue } = await readWith("id,label,supplier_title,type\na,Mug,Zorn,Zug\nb,Cup,Zorn,Zug\n", {
      privateColumns: ["supplier_title", "TYPE"],
    });
    expect(catalogue.get("a")).toEqual({
      title: "Mug",
      categories: [],
      details: [],
      privateDetails: [
        ["supplier_title", "Zorn"],
        ["type", "Zug"],
      ],
    });
    expect(wordVectorsOf(catalogue).names.join()).not.toMatch(/zorn|zug/i);
  });

  test.each(["Vendor", "brand"])(
    "in a shop's export, %s hides the column and the detail that repeats it",
    async (name) => {
      const shopify = "Handle,Title,Vendor,Variant SKU,Variant Price,Cost per item\nmug,Mug,Zorn,a,5,2.25\n";
      const { details, privateDetails } = (
        await readWith(shopify, { privateColumns: [name, "cost per item"] })
      ).catalogue.get("a");
      expect(JSON.stringify(details)).not.toMatch(/Zorn|2\.25/);
      expect(Object.fromEntries(privateDetails)).toMatchObject({ brand: "Zorn", "Cost per item": "2.25" });
    },
  );

  test("a name that is no detail's is refused", async () => {
    await expect(readWith(CATALOGUE, { privateColumns: ["suplier name"] })).rejects.toThrow(
      'The nearest is "Supplier name"',
    );
    await expect(readWith(CATALOGUE, { privateColumns: ["id"] })).rejects.toThrow("Ids are always public");
    await expect(read(RATINGS, { privateColumns: ["cost"] })).rejects.toThrow("--items");
  });
});
