// Made-up catalogues of each tool, and the catalogue that events give.
import { describe, expect, test } from "vitest";
import { fileOf, folderOf, read, readAt, times } from "./reader.ts";
import { csv, jsonLines, objectsOf } from "./writers.ts";

const ORDERS = "user,sku,quantity\nann,TEE-S,1\nann,TEE-L,2\nbo,TEE-L,1\nbo,MUG,1\n";
const AS_PRODUCTS = (tee: string) => [`ann ${tee} 3`, "bo MUG 1", `bo ${tee} 1`].sort();

const SHOPIFY = [
  [
    "tee",
    "Cotton Tee",
    "<p>Soft &amp; <b>light</b></p>",
    "Acme",
    "Tops",
    "Small",
    "TEE-S",
    "shopify",
    0,
    "deny",
    "14.00",
    "https://cdn.example/tee.jpg",
    "3.33",
    "active",
  ],
  ["tee", "", "", "", "", "Large", "TEE-L", "shopify", 4, "deny", "12.00", "https://cdn.example/back.jpg", "3.33", ""],
  ["tee", "", "", "", "", "", "", "", "", "", "", "https://cdn.example/side.jpg", "", ""],
  ["mug", "Mug", "", "Acme", "Kitchen", "Default Title", "MUG", "shopify", 0, "deny", "8.00", "", "3.33", "active"],
  ["secret", "Not Yet", "", "Acme", "Tops", "Default Title", "NEW", "", 0, "deny", "9.00", "", "3.33", "draft"],
];
const SHOPIFY_NAMES = [
  "Handle,Title,Body (HTML),Vendor,Type,Option1 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Image Src,Cost per item,Status",
  "URL handle,Title,Description,Vendor,Type,Option1 value,SKU,Inventory tracker,Inventory quantity,Continue selling when out of stock,Price,Product image URL,Cost per item,Status",
].map((names) => names.split(","));
const WOO = [
  "ID,Type,SKU,Name,Published,In stock?,Stock,Sale price,Regular price,Categories,Images,Parent,Download 1 URL".split(
    ",",
  ),
  [21, "variation", "TEE-S", "Cotton Tee - Small", 1, 0, 0, "", 14, "", "", "id:20", ""],
  [
    20,
    "variable",
    "",
    "Cotton Tee",
    1,
    1,
    "",
    "",
    "",
    "Clothing > Tops, Sale",
    "https://cdn.example/tee.jpg, https://cdn.example/b.jpg",
    "",
    "",
  ],
  [22, "variation", "TEE-L", "Cotton Tee - Large", 1, 1, 4, "12.00", 15, "", "", "id:20", ""],
  [30, "simple", "MUG", "Mug", 1, 0, "", "", 8, "Kitchen", "", "", "https://shop.example/3.33.pdf"],
];
const LINK = `https://shop.example/tee?${"long".repeat(100)}`;
const FEED = [
  "id,title,link,image_link,price,sale_price,availability,item_group_id,product_type,cost_of_goods_sold".split(","),
  [
    "TEE-S",
    "Cotton Tee - Small",
    LINK,
    "https://cdn.example/tee.jpg",
    "14.00 USD",
    "",
    "out of stock",
    "tee",
    "Tops",
    "3.33 USD",
  ],
  ["TEE-L", "Cotton Tee - Large", LINK, "", "15.00 USD", "12.00 USD", "in_stock", "tee", "Tops", "3.33 USD"],
  ["MUG", "Mug", "javascript:alert(1)", "", "8.00 USD", "", "out_of_stock", "", "Kitchen", "3.33 USD"],
];
const xml = (open: string, entry: string, close: string) =>
  `<?xml version="1.0"?>\n${open}<title>Shop</title>${objectsOf(FEED)
    .map(
      (item) =>
        `<${entry}><g:shipping><g:price>1 USD</g:price></g:shipping>${Object.entries(item)
          .map(([name, cell]) => `<g:${name}><![CDATA[${cell}]]></g:${name}>`)
          .join("")}</${entry}>\n`,
    )
    .join("")}${close}`;

describe.each([
  [
    "Shopify's export",
    csv([SHOPIFY_NAMES[0], ...SHOPIFY]),
    "tee",
    { link: "/products/tee", stock: "4", brand: "Acme", description: "Soft & light" },
  ],
  ["Shopify's newer export", csv([SHOPIFY_NAMES[1], ...SHOPIFY]), "tee", { link: "/products/tee", stock: "4" }],
  ["WooCommerce's export", csv(WOO), "20", { link: "/?post_type=product&p=20", stock: "4" }],
  ["a Merchant feed with tabs", csv(FEED, { separator: "\t" }), "tee", { link: LINK, currency: "USD" }],
  ["a Merchant feed in RSS", xml('<rss xmlns:g="g"><channel>', "item", "</channel></rss>"), "tee", { link: LINK }],
  ["a Merchant feed in Atom", xml('<feed xmlns:g="g">', "entry", "</feed>"), "tee", { link: LINK }],
])("%s", (_, content, tee, own) => {
  test("makes one product of its variants, with an image, a link, a price and stock, and keeps its secrets", async () => {
    const { lines, catalogue = new Map(), warnings } = await read(ORDERS, { items: fileOf(content) });
    expect([lines, [...catalogue.keys()].sort(), warnings]).toEqual([AS_PRODUCTS(tee), [tee, "MUG"].sort(), []]);
    expect(catalogue.get(tee)).toMatchObject({
      title: "Cotton Tee",
      categories: expect.arrayContaining(["Tops"]),
      aliases: expect.arrayContaining(["TEE-S", "TEE-L"]),
    });
    expect(Object.fromEntries(catalogue.get(tee).details)).toMatchObject({
      image: "https://cdn.example/tee.jpg",
      price: "12.00",
      in_stock: "true",
      ...own,
    });
    expect(Object.fromEntries(catalogue.get("MUG").details).in_stock).toBe("false");
    expect(JSON.stringify([...catalogue])).not.toMatch(/3\.33|javascript/);
  });
});

test.each([
  [
    "Shopify's names of variants",
    "Cotton Tee - Small",
    "Cotton Tee - Large",
    csv([SHOPIFY_NAMES[0], ...SHOPIFY]),
    "tee",
  ],
  [
    "barcodes",
    "4001",
    "4002",
    "id,title,image_link,gtin,item_group_id\nS,Tee S,,4001,T\nL,Tee L,,4002,T\nMUG,Mug,,4003,\n",
    "T",
  ],
  ["WooCommerce's numbers", "21", "22", csv(WOO), "20"],
  [
    "SKUs with a parent's",
    "TEE-S",
    "TEE-L",
    "sku,parent_sku,name\nTEE,,Tee\nTEE-S,TEE,Tee S\nTEE-L,TEE,Tee L\nMUG,,Mug\n",
    "TEE",
  ],
])("orders may go by %s", async (_, small, large, content, tee) => {
  const orders = ORDERS.replace("TEE-S", small).replaceAll("TEE-L", large);
  expect((await read(orders, { items: fileOf(content) })).lines).toEqual(AS_PRODUCTS(tee));
});

test("Shopify's two files are found in one folder", async () => {
  const folder = folderOf({
    "orders_export_1.csv": ORDERS,
    "products_export_1.csv": csv([SHOPIFY_NAMES[0], ...SHOPIFY]),
  });
  expect((await readAt(folder)).lines).toEqual(AS_PRODUCTS("tee"));
});

test("a broken feed is refused, with the line", async () => {
  await expect(read(ORDERS, { items: fileOf("<rss>\n<item><id>1</item></rss>") })).rejects.toThrow(
    "not well-formed XML, at line 2",
  );
});

describe("the catalogue that events give", () => {
  const SECRET = /Ann|Bob|@|Elm|ring|token/;
  const sales = times(12, (n) => ({
    order_id: n >> 1,
    email: `b${(n >> 1) % 3}@x.org`,
    name: ["Ann Lee", "Bob Ray", "Ann Oak"][(n >> 1) % 3],
    title: "Mrs",
    address: "1 Elm Street",
    note: "ring twice",
    date: `2024-03-${28 - n}`,
    sku: `S${n % 4}`,
    description: n === 4 ? "for Ann" : `Thing ${n % 4}`,
    category: "Home",
    price: 20 - n,
    url: `https://shop.example/p?id=${n % 4}&token=x`,
  }));
  const asNested = sales.map(({ sku, description, category, price, url, ...order }) => ({
    ...order,
    items: [{ sku, name: description, category, price, url }],
  }));
  const pairs = fileOf(csv([["user", "item"], ...sales.map(({ email, sku }) => [email, sku])]));

  test.each([
    ["rows", jsonLines(sales)],
    ["line items", jsonLines(asNested)],
  ])(
    "from %s has the commonest title and the latest price, and nothing of a buyer, with or without --items",
    async (_, content) => {
      for (const { catalogue = new Map() } of [await read(content), await readAt(pairs, { items: fileOf(content) })]) {
        expect(catalogue.get("S0")).toEqual({
          title: "Thing 0",
          categories: ["Home"],
          details: [
            ["price", "20"],
            ["link", "https://shop.example/p?id=0"],
          ],
        });
        expect(JSON.stringify([...catalogue])).not.toMatch(SECRET);
      }
    },
  );

  test.each([
    [
      "orders too few to tell a buyer's name from a product's",
      "orders.csv",
      "email,name,sku,notes\na@x.org,Ann Lee,S0,ring\nb@x.org,Bob Ray,S1,\n",
    ],
    ["orders with no products", "orders.csv", "order_id,customer_name,address\nS0,Ann Lee,1 Elm Street\n"],
    ["orders with no header", "orders.csv", "S0,a@x.org,Ann Lee\nS1,b@x.org,Bob Ray\n"],
    ["customers", "customers.csv", "id,name,email\nS0,Ann Lee,a@x.org\n"],
  ])("%s give none, with a warning", async (_, name, content) => {
    const { catalogue, warnings } = await readAt(pairs, { items: `${folderOf({ [name]: content })}/${name}` });
    expect([catalogue, warnings]).toEqual([undefined, [expect.stringContaining("A catalogue is public")]]);
  });

  test("a review's title is not the product's", async () => {
    expect(
      (await read(csv([["user", "asin", "rating", "title"], ...times(30, (n) => [n % 7, n % 4, 5, `Great ${n}`])])))
        .catalogue,
    ).toBeUndefined();
  });

  test("a catalogue of places keeps their own addresses", async () => {
    const { catalogue } = await readAt(pairs, {
      items: fileOf("business_id,name,email\nS0,Cafe,hello@cafe.example\n"),
    });
    expect(catalogue?.get("S0")?.privateDetails).toEqual([["email", "hello@cafe.example"]]);
  });
});
