import { expect, test } from "vitest";
import { profileRatings } from "../../scripts/data/profile.ts";
import { exportFile, readAt } from "./reader.ts";

const readExport = (name: string, items?: string) => readAt(exportFile(name), { items: items && exportFile(items) });
const sumOf = (values: Float32Array) => values.reduce((sum, value) => sum + value, 0);
const TYPED = { feedback: "counts" };

test.each([
  ["baskets.csv", [12, 8, 30], { shape: "baskets", guests: 12 }],
  ["user-then-items.txt", [6, 7, 24], { shape: "sequences", ordered: true, feedback: "interactions" }],
  ["matrix.csv", [6, 8, 30], { shape: "matrix", feedback: "ratings" }],
  ["orders-item-list.jsonl", [6, 7, 14], { feedback: "interactions", types: {} }],
  ["ga4-export.jsonl", [6, 8, 30], { columns: { user: { name: "user_pseudo_id" } }, types: { purchase: 30 } }],
  ["ga4-query.csv", [6, 8, 30], { columns: { user: { name: "user_pseudo_id" } } }],
  ["ga4-not-set.csv", [6, 8, 30], { skipped: 6 }],
  ["segment-anonymous.jsonl", [6, 8, 30], { columns: { anonymous: { name: "anonymousId" } }, guests: 3 }],
  ["woo-guest-zero-only.csv", [6, 8, 30], { columns: { email: { name: "billing_email" } }, guests: 3 }],
  ["online-retail-guests.csv", [8, 8, 30], { guests: 4 }],
  ["shopify-orders-no-sku.csv", [6, 8, 30], { columns: { item: { name: "Lineitem name" } } }],
  ["shopify-orders.csv", [6, 8, 30], { columns: { item: { name: "Lineitem sku" }, order: { name: "Name" } } }],
  ["woo-product-lookup.csv", [6, 8, 30], { feedback: "counts", columns: { item: { name: "product_id" } } }],
  ["instacart", [6, 8, 30], { columns: { user: { name: "user_id" } }, guests: 0 }],
  ["retailrocket-events.csv", [6, 8, 30], { ...TYPED, types: { view: 30, addtocart: 12, transaction: 12 } }],
  ["personalize.csv", [6, 8, 30], { ...TYPED, types: { View: 30, AddToCart: 12, Purchase: 12 } }],
  ["email-case.csv", [6, 8, 30], {}],
  ["decomposed-accent.csv", [10, 9, 60], {}],
  ["recbole.inter", [6, 8, 30], { feedback: "ratings" }],
  ["long-path.tgz", [50, 48, 600], {}],
])("%s is read with no flags and no warning", async (name, counts, reading) => {
  expect(await readExport(name)).toMatchObject({ counts, reading, warnings: [] });
});

test.each([undefined, "shopify-orders.csv"])(
  "Shopify's orders with --items %s give titles, and nothing of a buyer",
  async (items) => {
    const { catalogue } = await readExport("shopify-orders.csv", items);
    const details = [
      ["price", "10.00"],
      ["brand", "Acme"],
    ];
    expect(catalogue?.get("MUG-01")).toEqual({ title: "Blue Mug", categories: [], details });
    expect(catalogue?.size).toBe(8);
    expect(JSON.stringify([...(catalogue ?? [])])).not.toMatch(/buyer|@|Springfield|01101|#10/i);
  },
);

test("WooCommerce's product_qty is a count", async () => {
  expect(sumOf((await readExport("woo-product-lookup.csv")).ratings.values)).toBe(50);
});

test("Instacart's products give the titles", async () => {
  expect((await readExport("instacart")).catalogue?.get("101")?.title).toBe("Blue Mug");
});

test("an item that everyone returned has no buyer", async () => {
  const { ratings } = await readExport("returns.csv");
  expect(profileRatings(ratings).topItems[0].id).toBe("85102");
  expect(ratings.itemIds).not.toContain("FAULTY");
});

test.each(["retailrocket-events.csv", "personalize.csv"])(
  "in %s a purchase counts more than a view, and a price not at all",
  async (name) => {
    const { ratings, events } = await readExport(name);
    expect(new Set(ratings.values)).toEqual(new Set([1, 1 + 3 + 5]));
    expect(events.items).toHaveLength(54);
  },
);

test("RecBole's lists and names are read", async () => {
  const { catalogue } = await readExport("recbole.inter", "recbole.item");
  expect(catalogue?.get("101")).toEqual({
    title: "Star Miner",
    categories: ["Action", "Comedy"],
    details: [["release_year", "1990"]],
  });
});

test.each([
  ["goodreads-library.csv", /^(?!.*--).*has no user column.*one person's own export/],
  ["old-lz4.parquet", /the codec LZ4/],
])("%s is refused, with the cause", async (name, message) => {
  await expect(readExport(name)).rejects.toThrow(message);
});
