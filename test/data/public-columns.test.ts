// Which of a catalogue's columns are public, and that the others give no title, category or price.
import { describe, expect, test } from "vitest";
import { wordVectorsOf } from "../../scripts/fit/word-vectors.ts";
import { isPublicKind } from "../../src/model/public-kinds.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { fileOf, read } from "./reader.ts";

const RATINGS = "user,item\nann,a\nann,b\nbo,a\nbo,c\n";
const readWith = (catalogue: string, options = {}) => read(RATINGS, { items: fileOf(catalogue), ...options });
const names = (text: string) => text.trim().split(/\s*[,\n]\s*/);

const SHOWN = names(`
  title, product name, genres, Tags, Product Category, google product category, description, Body (HTML), short description
  Image Src, image url, Image-URL-M, thumbnail, IMAGE1, additional image link, link, product url, permalink, Handle
  price, Variant Price, Variant Compare At Price, sale price, Price (GBP), Price (£), currency code, in stock, In stock?
  availability, stock status, Vendor, brand, colour, color, size, Option1 Value, material, Weight (kg), series, author
  Book-Author, publisher, published at, release date, Year-Of-Publication, year, date, added, Variant SKU, ISBN13
  Preis, Regulärer Preis, Größe, Beschreibung, Vorrätig?, catégorie, prix, descripción, año, marca, цена, 价格`);

const HIDDEN = names(`
  cost, cost price, Cost per item, purchase price, wholesale price, Price (wholesale), price cost, net price, trade price
  vendor price, vendor sku, vendor url, min price, price floor, margin, supplier, supplier url, supplier brand
  supplier name, supplier sku, author email, author id, author phone, internal description, description internal
  Description (staff), internal tags, Tags (internal), Download 1 URL, download link, file url, admin url, edit link
  password, post password, api key, license key, notes, Purchase note, stock, qty, Variant Inventory Qty, quantity
  available quantity, units sold, total sales, sales, warehouse, bin location, status, tax class, customer name
  purchase date, restock date, pack size cost, brand margin, Einkaufspreis, Lieferant, prix d'achat, precio de coste
  Lager, закупочная цена, column 3`);

function spellingsOf(name: string) {
  const words = name.split(" ");
  const camel = words.map((word, place) => (place > 0 ? word[0].toUpperCase() + word.slice(1) : word)).join("");
  return [name, words.join("_").toUpperCase(), words.join("-").toLowerCase(), camel, ` ${name.normalize("NFD")} `];
}

test("what a shop window shows is public, and nothing else is, however it is spelled", () => {
  expect(SHOWN.flatMap(spellingsOf).filter((name) => !isPublicKind(name))).toEqual([]);
  expect(HIDDEN.flatMap(spellingsOf).filter(isPublicKind)).toEqual([]);
});

describe("the flags", () => {
  const CATALOGUE =
    "id,title,price,brand,Cost (GBP),Grape,Grape (blend)\na,Red,5,Acme,2,Syrah,x\nb,White,6,Bolt,3,Soave,y\n";

  test.each([
    [{}, ["price", "brand"]],
    [{ publicColumns: ["cost", "GRAPE", "title"] }, ["price", "brand", "Cost (GBP)", "Grape"]],
    [{ publicColumns: ["cost", "brand"], privateColumns: ["Brand", "cost"] }, ["price"]],
  ])("%j leave public %j, and a notice lists them", async (options, shown) => {
    const { columnNotes, said } = await readWith(CATALOGUE, options);
    expect(columnNotes.public).toEqual(shown);
    const list = ["id", "title", ...shown].map((name) => `"${name}"`).join(", ");
    expect(said).toContain(`anyone can see: ${list}.\nPrivate columns: `);
  });

  test("a public name that the file lacks is refused, but one whose cells are all empty is not", async () => {
    await expect(readWith(CATALOGUE, { publicColumns: ["grapes"] })).rejects.toThrow(
      /--public-columns names "grapes".*The nearest is "Grape"/,
    );
    await expect(read(RATINGS, { publicColumns: ["grape"] })).rejects.toThrow("--items");
    expect((await readWith("id,title,grape\na,Red,\n", { publicColumns: ["grape"] })).warnings.join()).not.toMatch(
      /grape/,
    );
  });

  test("inspect marks each column, and says how to make one public", async () => {
    const call = ["inspect", fileOf(RATINGS), "--items", fileOf(CATALOGUE), "--public-columns", "grape"];
    expect((await cliJson(call)).attributes.filter(({ type }) => type === "number")).toEqual([
      { name: "price", type: "number" },
      { name: "Cost (GBP)", type: "number", private: true },
    ]);
    const { stdout, stderr } = await runCli(call);
    expect(stdout).toMatch(/^Grape +text +public$.*^Cost \(GBP\) +number +private$/ms);
    expect(stderr).toContain("name it in --public-columns");
  });

  test("a shop's export shows whether a product is in stock, and how many or a plug-in's field only if asked", async () => {
    const shopify =
      "Handle,Title,Variant SKU,Variant Price,Variant Inventory Qty,Grape (product.metafields.x)\nred,Red,a,5,7,Syrah\n";
    const shown = async (publicColumns?: string[]) => (await readWith(shopify, { publicColumns })).columnNotes.public;
    expect((await shown()).filter((name) => /stock|qty|grape/i.test(name))).toEqual(["in_stock"]);
    expect(await shown(["stock", "grape"])).toEqual(expect.arrayContaining(["stock", "Grape (product.metafields.x)"]));
  });
});

describe("a private column", () => {
  const titleAndCategories = async (catalogue: string, options = {}) => {
    const { title, categories } = (await readWith(catalogue, options)).catalogue.get("a");
    return [title, categories];
  };

  test.each(["supplier_name", "warehouse_name", "internal_title", "Name (staff)", "remarks", "Category (tax)"])(
    "such as %s gives no title or category",
    async (name) => {
      expect(await titleAndCategories(`id,${name}\na,Zorn\nb,Zug\n`)).toEqual([undefined, []]);
    },
  );

  test("gives the title once it is public, or is named as the ids are", async () => {
    expect(await titleAndCategories("id,wording\na,Mug\nb,Cup\n", { publicColumns: ["wording"] })).toEqual(["Mug", []]);
    expect(await titleAndCategories("plant_id,grower_name,plant_name\na,Zorn,Fern\nb,Zug,Ivy\n")).toEqual(["Fern", []]);
  });

  test.each([
    [{}, ["Comedy", "Mugs"]],
    [{ publicColumns: ["kitchen"] }, ["Comedy", "Mugs", "Kitchen"]],
    [{ publicColumns: ["flags"] }, ["Comedy", "Mugs", "Kitchen", "dropship"]],
  ])("of 0 and 1 is no category: %j gives %j", async (options, categories) => {
    const flags = "id,title,Comedy,category_Mugs,Kitchen,dropship,low_margin\na,Mug,1,1,1,1,1\nb,Cup,0,0,0,0,0\n";
    expect(await titleAndCategories(flags, options)).toEqual(["Mug", categories]);
  });

  test("with no header gives categories only if it holds lists, or is public", async () => {
    const rows = "a,Blue mug,Zorn\nb,Red cup,Zug\nc,Tall jug,Zug\n";
    expect(await titleAndCategories(rows)).toEqual(["Blue mug", []]);
    expect(await titleAndCategories(rows, { publicColumns: ["column 3"] })).toEqual(["Blue mug", ["Zorn"]]);
    expect(await titleAndCategories(rows.replace("Zorn", "Tea|Gifts"))).toEqual(["Blue mug", ["Tea", "Gifts"]]);
  });

  test.each([
    ["Price (GBP)", [["price", "7"]]],
    ["Price (wholesale)", []],
    ["Item cost", []],
  ])("of the orders is no price: %s gives %j", async (name, details) => {
    const { catalogue } = await read(`user,item,product_name,${name}\nann,a,Mug,7\nbo,a,Mug,7\ncy,a,Mug,7\n`);
    expect(catalogue.get("a").details).toEqual(details);
  });

  test("still describes its items, unless it was named private or looks like a secret", async () => {
    const rows = ["a,Red,Syrah,Zorn,Zug,1,0,1", "b,White,Syrah,Zorn,Zug,1,1,0", "c,Pink,Soave,Zorn,Zug,0,0,1"];
    const catalogue = ["id,title,grape,supplier,grower,oaked,sweet,dry", ...rows].join("\n");
    const words = async (options) => wordVectorsOf((await readWith(catalogue, options)).catalogue).names.join();
    expect(await words({})).toMatch(/(?=.*grape:syrah)(?=.*grower:zug)/);
    expect(await words({ privateColumns: ["grower"] })).not.toMatch(/zorn|zug/);
    expect(await words({ privateColumns: ["grower", "supplier"] })).toMatch(/flags:oaked/);
  });
});
