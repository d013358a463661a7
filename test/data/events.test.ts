import { describe, expect, test } from "vitest";
import { ratingsFromRows } from "../../scripts/data/read-rows.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { typeNamed } from "../../src/events/event-types.ts";
import { linesOf, pairsIn, read, readRows, times } from "./reader.ts";
import { csv, jsonLines } from "./writers.ts";

describe("who", () => {
  test.each(["", "0", "-1", "guest", "NULL", "(not set)"])("guests written as %j are told apart", async (id) => {
    const rows = `customer_id,email,order_id,sku / 7,a@x.org,1,a / ${id},b@x.org,2,b / ${id},B@X.org,3,c / ${id},,4,d / ${id},,5,e`;
    expect(await pairsIn(rows)).toEqual(["7 a", "b@x.org b", "b@x.org c", "order:4 d", "order:5 e"]);
  });

  test("a guest joins the user whom any row shows them to be, before or after", async () => {
    const rows = [
      ",,v1,s1,a",
      "ann,,v1,s2,b",
      ",,,s2,c",
      ",bo@x.org,v2,s3,d",
      ",,v2,s4,e",
      "bo,Bo@x.org,v3,s5,f",
      ",,v4,s6,g",
    ];
    const pairs = ["ann a", "ann b", "ann c", "bo d", "bo e", "bo f", "v4 g"];
    for (const ordered of [rows, rows.toReversed()]) {
      const { lines, reading } = await read(["user_id,email,anonymous_id,session_id,item", ...ordered].join("\n"));
      expect([lines, reading.guests]).toEqual([pairs.map((pair) => `${pair} NaN`), 1]);
    }
  });

  test("two people on one device stay two, and an anonymous id is not the user of the same number", async () => {
    const rows = "user_id,anonymous_id,item / 1,9,a / 2,9,b / ,9,c / ,2,d";
    expect(await pairsIn(rows)).toEqual(["1 a", "1 c", "2 b", "anonymous:2 d"]);
  });

  test("a buyer who is named on an order's first line has all of it", async () => {
    expect(await pairsIn("order_id,email,sku / 1,a@x.org,a / 2,b@x.org,b / 1,,c")).toEqual([
      "a@x.org a",
      "a@x.org c",
      "b@x.org b",
    ]);
  });

  test("0 is a user where users are numbered from 0, and --guest overrules that", async () => {
    const rows = "user_id,order_id,item / 0,1,a / 0,2,b / 1,3,a / 1,4,c / 2,5,b";
    expect((await readRows(rows)).ratings.userIds).toEqual(["0", "1", "2"]);
    expect((await readRows(rows, { guest: "0" })).ratings.userIds).toEqual(["1", "2", "order:1", "order:2"]);
    expect((await readRows(rows.replace("user", "customer"), { guest: "none" })).ratings.userIds).toEqual([
      "0",
      "1",
      "2",
    ]);
  });

  test.each(["guest", "0"])("guests written as %j that nothing tells apart are left out, not merged", async (id) => {
    const { lines, warnings } = await readRows(`customer,item / ${id},a / ${id},b / ${id},c / 5,a / 6,b`);
    expect([lines, warnings]).toEqual([
      ["5 a NaN", "6 b NaN"],
      [expect.stringMatching(/Left out 3 rows.*--guest none/)],
    ]);
  });

  test("numbers stay numbers beside many guests", async () => {
    expect(await pairsIn("user,order_id,item / 7.0,1,a / 7,2,b / ,3,a / ,4,a")).toEqual([
      "7 a",
      "7 b",
      "order:3 a",
      "order:4 a",
    ]);
  });

  test("an address keeps the file's spelling, and other ids stay exact, with a warning", async () => {
    const { ratings, warnings } = await readRows("user,item / Ann@X.org,a / ann,a / Ann,b / 25,a / ２５,b");
    expect(ratings.userIds).toEqual(["25", "２５", "Ann", "ann", "Ann@X.org"]);
    expect(warnings).toEqual([expect.stringMatching(/users whose ids look alike.*2 pairs/)]);
  });

  test("a row of totals is no user, whichever column has its label", async () => {
    expect(await pairsIn("timestamp,user,item / 1700000000,1,2 / 1700000001,2,3 / Total,3,5")).toEqual(["1 2", "2 3"]);
  });

  test("Segment's sign-ins and orders are found after thousands of page views", async () => {
    const call = (type: string, fields: object) => ({
      type,
      anonymousId: "v1",
      timestamp: "2024-03-01T10:00:00Z",
      ...fields,
    });
    const { lines, warnings } = await read(
      jsonLines([
        ...times(2100, () => call("page", { properties: { name: "Home" } })),
        call("track", { event: "Product Viewed", properties: { product_id: "a", name: "Mug" } }),
        call("track", { event: "Promotion Clicked", properties: { name: "Sale" } }),
        call("track", {
          event: "Order Completed",
          properties: { order_id: 1, products: [{ product_id: "b", quantity: 2 }] },
        }),
        call("track", {
          event: "Order Completed",
          properties: { order_id: 2, products: [{ product_id: "c", quantity: 1 }] },
        }),
        call("track", { event: "Order Refunded", properties: { order_id: 2 } }),
        call("identify", { userId: "ann" }),
      ]),
    );
    expect([lines, warnings]).toEqual([["ann a 1", "ann b 10"], []]);
  });
});

describe("what", () => {
  test.each([
    ["a line's own id", "order_id,order_item_id,user,sku", (n: number) => n],
    ["Magento's item_id", "order_id,item_id,user,sku", (n: number) => n],
    ["a line's number", "order_id,Item #,user,Item Name", (n: number) => 1 + (n % 2)],
    ["an empty column", "order_id,product_id,user,sku", () => ""],
  ])("%s gives way to the product's", async (_, header, other) => {
    const rows = times(12, (n) => [n >> 1, other(n), `u${n % 3}`, "abcd"[n % 4]]);
    expect((await read(csv([header.split(","), ...rows]))).ratings.itemIds).toEqual([..."abcd"]);
  });

  test("a line with no SKU goes by its name, and joins the SKU of that name", async () => {
    const rows = "order_id,user,sku,product_name / 1,ann,M1,Mug / 1,ann,,Tray / 2,bo,,Mug";
    expect(await pairsIn(rows)).toEqual(["ann M1", "ann Tray", "bo M1"]);
  });

  test.each(["(not set)", "undefined", "N/A"])("%s is no item, and no fault however many", async (id) => {
    expect(await readRows(`user,item / 1,${id} / 2,${id} / 1,None / 2,b`)).toMatchObject({
      counts: [2, 2, 2],
      reading: { skipped: 2 },
      warnings: [],
    });
  });

  test.each([
    ["IMDb", "Const,Your Rating,Date Rated,Title / tt1,7,2024-01-01,Up / tt2,8,2024-01-02,Heat"],
    ["Letterboxd", "Date,Name,Year,Letterboxd URI,Rating / 2024-01-01,Up,2009,x,4 / 2024-01-02,Heat,1995,y,5"],
    ["Netflix", "Title,Date / Up,1/13/24 / Heat,1/14/24 / Up,1/15/24"],
  ])("one person's export from %s is refused, and no flag is advised", async (_, rows) => {
    await expect(readRows(rows)).rejects.toThrow(/^(?!.*--).*no user column/);
  });

  test("--max-skipped is not advised where most rows cannot be read", async () => {
    await expect(readRows("user,item,rating / 1,a,x / 2,a,z / 3,a,4")).rejects.toThrow(
      /^(?!.*--max-skipped).*2 rows of 3/,
    );
  });

  test.each([
    ["one user with a large share", (n: number) => [n % 2 ? "till" : n, n % 9], /One user, "till", has 50%.*--guest/],
    ["one item with a large share", (n: number) => [n % 17, n % 3 ? "box" : n], /One item, "box", has 66.7%/],
    ["one item", (n: number) => [n % 9, "prior"], /only one item, "prior"/],
    ["an item for every row", (n: number) => [n % 9, n], /Each item .* has only one row/],
  ])("%s draws a warning", async (_, row, warning) => {
    expect((await read(csv([["user", "item"], ...times(60, row)]))).warnings[0]).toMatch(warning);
  });
});

describe("how much", () => {
  test.each(
    Object.entries({
      view: "view,view_item,Product Viewed,pv,select_item,Cart Viewed,click",
      like: "add_to_wishlist,Product Added to Wishlist,fav,Product Shared",
      cart: "addtocart,add_to_cart,Product Added,Wishlist Product Added to Cart",
      checkout: "begin_checkout,Checkout Step Completed,add_payment_info",
      purchase: "transaction,Order Completed,buy,checkout_completed,Ｐｕｒｃｈａｓｅ",
      removal: "remove_from_cart,Product Removed,Product Removed from Wishlist,dislike",
      impression: "view_item_list,Product List Viewed,view_promotion",
      return: "refund,Order Refunded,Order Cancelled",
      rating: "rate,Product Reviewed",
    }),
  )("the usual names for %s", (kind, names) => {
    for (const name of names.split(",")) expect([name, typeNamed(name).kind]).toEqual([name, kind]);
  });

  const TYPED = "user,item,event,value / 1,a,view, / 1,a,buy,9.50 / 1,b,remove_from_cart, / 2,a,cart, / 2,b,zoom,";

  test("types have weights, which a notice shows and a flag changes, by name or by kind", async () => {
    const { lines, said } = await readRows(TYPED);
    expect(lines).toEqual(["1 a 6", "2 a 3", "2 b 1"]);
    expect(said).toContain('"buy" counts 5 (1 event), "remove_from_cart" left out (1 event)');
    expect(await pairsIn(TYPED, { eventWeights: { purchase: 10, ZOOM: 0 } })).toEqual(["1 a 11", "2 a 3"]);
    expect((await readRows(TYPED, { eventWeights: { veiw: 2 } })).warnings).toEqual([
      expect.stringMatching(/"veiw".*The types are "view"/),
    ]);
    expect(await pairsIn(TYPED, { typeColumn: "none", ratingColumn: "none" })).toEqual(["1 a", "1 b", "2 a", "2 b"]);
  });

  test("a value is a rating only where the events that have one are ratings", async () => {
    expect(await pairsIn("user,item,event_type,event_value / 1,a,rate,4 / 1,b,watch, / 2,a,rate,2")).toEqual([
      "1 a 4",
      "1 b",
      "2 a 2",
    ]);
    expect(await pairsIn("order_id,user,item,value / 1,1,a,4 / 2,2,a,2")).toEqual(["1 a", "2 a"]);
  });

  test("a product's type, or a genre, is no type of event", async () => {
    const { reading } = await read(
      csv([["user", "item", "type", "Action"], ...times(30, (n) => [n % 4, n % 7, ["Watch", "Mug"][n % 2], n % 2])]),
      { ratingColumn: "none" },
    );
    expect(reading.types).toEqual({});
  });

  test("a return takes back its own order's sale, or else the latest before it, and never a later one", async () => {
    const { events, lines, reading } = await readRows(
      "user,item,quantity,time,order_id / 1,a,2,1,A / 1,a,5,2,B / 1,a,-2,3,A / 1,b,3,1,A / 1,b,3,2,B / 1,b,-4,3,C / 2,a,-1,1,D / 2,a,1,2,E",
    );
    expect(lines).toEqual(["1 a 5", "1 b 2", "2 a 1"]);
    expect([[...(events.times ?? [])], reading.takenBack]).toEqual([[2, 1, 2], 3]);
  });

  test("a refund takes back the purchase and leaves the view", async () => {
    expect(await pairsIn("user,item,event / 1,a,view / 1,a,purchase / 1,a,refund / 2,a,purchase")).toEqual([
      "1 a 1",
      "2 a 5",
    ]);
  });

  test.each([
    ["a status on an order's first line", "Financial Status", "refunded", "", "paid"],
    ["a date of cancelling there", "Cancelled at", "2024-03-01 10:00:00", "", ""],
    ["a status on each line", "status", "wc-cancelled", "wc-cancelled", "wc-completed"],
    ["a flag", "is_returned", "true", "true", "false"],
    ["a refunded quantity", "qty_refunded", "1", "1", "0"],
  ])("%s takes the sales back", async (_, name, first, second, other) => {
    const rows = `order_id,user,sku,quantity,${name} / 1,ann,a,1,${first} / 1,ann,b,1,${second} / 2,ann,c,1,${other} / 3,bo,a,1,${other}`;
    expect(await readRows(rows)).toMatchObject({ lines: ["ann c 1", "bo a 1"], reading: { takenBack: 2 } });
  });

  test("Shopify's API gives its buyers, not its staff, and its refunds", async () => {
    const order = (id: number, fields: object) => ({
      ...{
        id,
        order_number: id,
        app_id: 5,
        user_id: 99,
        financial_status: "paid",
        email: `b${id}@x.org`,
        refunds: [],
        ...fields,
      },
      line_items: [300, 301].map((product_id) => ({ id: id * 1000 + product_id, product_id, quantity: 2 })),
    });
    const refunds = [
      {
        refund_line_items: [
          { line_item_id: 1300, quantity: 2 },
          { line_item_id: 1301, quantity: 1 },
        ],
      },
    ];
    const orders = [
      order(1, { customer: { id: 7 }, refunds }),
      order(2, { customer: null }),
      order(3, { financial_status: "voided" }),
    ];
    expect((await read(JSON.stringify({ orders }))).lines).toEqual(["7 301 1", "b2@x.org 300 2", "b2@x.org 301 2"]);
  });

  test("a file with nothing left says why", async () => {
    await expect(readRows("user,item,event / 1,a,view_item_list / 2,a,view_item_list")).rejects.toThrow(
      "--event-weights",
    );
    await expect(readRows("user,item,quantity / 1,a,1 / 1,a,-1")).rejects.toThrow(
      "Every sale in it was cancelled or returned",
    );
  });

  test("events in memory follow the same rules", async () => {
    const events = [
      { user: "ann", item: "a", type: "view" },
      { user: "ann", item: "a", type: "purchase", quantity: 3, order: 1 },
      { user: "ann", item: "a", type: "refund", quantity: 1, order: 1 },
      { item: "b", type: "purchase", order: 2 },
    ];
    expect(linesOf((await ratingsFromRows(events, {}, silent)).ratings)).toEqual(["ann a 11", "order:2 b 5"]);
  });
});
