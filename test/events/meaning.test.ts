// What views, returns and dislikes mean: at once from the store, after a retrain, and from a file.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openModel, train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { chosenWeights, typeInModel } from "../../src/events/event-types.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf, writeRows } from "../support/shop.ts";
import { CATALOGUE, ORDERS, PAST, QUICKLY, siteOf } from "./site.ts";
import { crowd, idsOf } from "./support.ts";

const MINUTE = 1 / 1440;
/** Each is `item type` or `item type quantity`, a `step` of days after the one before. */
const eventsOf = (user: string, acts: string[], day = 151, step = MINUTE) =>
  acts.map((act, place) => {
    const [item, type, quantity] = act.split(" ");
    return { user, item, type, quantity: quantity && Number(quantity), time: dayOf(day + place * step) };
  });
const times = (length: number, act: string) => Array(length).fill(act);

const FILES = {
  "orders with quantities": ORDERS.map((line) => ({ ...line, quantity: 1 })),
  "orders with none": ORDERS,
  "purchases and views": PAST,
};

test.each(Object.entries(FILES))("after training on %s, a purchase outweighs any views", async (name, rows) => {
  const { worker, retrained } = await siteOf(rows);
  await worker.add([
    ...eventsOf("ann", ["camera1 purchase", ...times(200, "camera2 view")]),
    ...eventsOf("the reverse", ["camera2 purchase", ...times(200, "camera1 view")]),
    ...eventsOf("bo", [
      "camera3 click",
      "camera3 view",
      "camera4 view",
      "camera5 click",
      "camera6 view",
      "camera6 select_item",
    ]),
    { user: "cy", item: "camera1", quantity: 1 },
    ...Array(9)
      .fill({ user: "cy", item: "camera2" })
      .map((event) => (name === "purchases and views" ? { ...event, type: "view" } : event)),
    ...crowd("saga0-0", 300),
  ]);
  async function check(showsCounts: boolean) {
    const leadOfFirst = async (user: string, by: string) => {
      const { results } = await worker.send("/v1/rank", { user, by, items: ["strap1", "strap2"] });
      return results.reduce((lead, { id, score }) => lead + (id === "strap1" ? score : -score), 0);
    };
    for (const user of ["ann", "cy"]) {
      expect(await leadOfFirst(user, "taste")).toBeGreaterThan(await leadOfFirst("the reverse", "taste"));
      expect(await leadOfFirst(user, "together")).toBeGreaterThan(0);
      expect(idsOf(await worker.list(user, "?by=repeat"))).toEqual(["camera1", "camera2"]);
      const counts = await worker.history(user);
      if (showsCounts) expect(counts.camera2 / counts.camera1).toBeCloseTo(0.6);
    }
    const counts = await worker.history("bo");
    expect(Object.keys(counts)).toHaveLength(4);
    expect(new Set(Object.values(counts)).size).toBe(1);
  }
  await check(name !== "orders with none");
  await retrained();
  await check(true);

  const buyers = (item: string) => new Set(ORDERS.filter((line) => line.item === item).map(({ user }) => user)).size;
  const { results } = await worker.get("/v1/popular?limit=20");
  const bought = results.filter(({ id }) => !/^camera[12]$/.test(id));
  expect(bought.map(({ score }) => score)).toEqual(idsOf({ results: bought }).map(buyers));
  expect(bought[0].score).toBe(Math.max(...CATALOGUE.map(({ item }) => buyers(item))));
  expect(idsOf(await worker.list("nobody"))).toEqual(idsOf({ results }).slice(0, 10));

  // The limit holds across a retrain, and a view is still no purchase.
  const before = await worker.history("ann");
  await worker.add(eventsOf("ann", times(9, "camera2 view"), 152));
  expect(await worker.history("ann")).toEqual(before);
  expect(idsOf(await worker.list("ann", "?by=repeat&includeBrowsed=false"))).toEqual(["camera1"]);
});

test("stored weights that are all 1 were no choice, unless the model says so", () => {
  const alike = [
    ["purchase", 1],
    ["view", 1],
  ];
  expect(typeInModel("view", chosenWeights(alike)).weight).toBe(0.2);
  expect(typeInModel("view", chosenWeights([["", 1], ...alike])).weight).toBe(1);
  expect(typeInModel("purchase", chosenWeights([["view", 1]])).weight).toBe(5);
});

/** What each person did with the strap of the camera that they bought, and whether it may then be listed. */
const STORIES: [acts: string[], isListed: boolean][] = [
  [["dislike"], false],
  [["like", "thumbs_down", "view", "cart"], false],
  [["purchase", "not_interested"], false],
  [["purchase", "refund"], false],
  [["view", "purchase 2", "refund 1", "purchase -1", "view"], false],
  [["refund"], false],
  [["dislike", "like"], true],
  [["dislike", "purchase"], true],
  [["purchase", "refund", "purchase"], true],
  [["purchase", "refund", "add_to_wishlist"], true],
  [["purchase 10", "refund 1"], true],
  [["purchase", "purchase", "refund"], true],
  [["purchase", "cart", "remove_from_cart"], true],
  [["purchase", "cart -1"], true],
  [["purchase", "order_cancelled"], true],
];
const storyOf = (acts: string[]) =>
  eventsOf(String(acts), ["camera1 purchase", ...acts.map((act) => `strap1 ${act}`)], 151.1, 1).map((event) => ({
    ...event,
    user: event.user.replaceAll(",", ";"),
  }));
const asLines = (events: object[]) =>
  events.map(({ user, item, type, quantity = 1, time }) => ({ user, item, type, quantity, time }));
const STORIED = STORIES.flatMap(([acts]) => storyOf(acts));

async function expectStories(listOf: (user: string, options: object) => Promise<unknown>) {
  for (const [acts, isListed] of STORIES) {
    const [{ user }] = storyOf(acts);
    const has = async (options: object) => idsOf(await listOf(user, { ...options, limit: 100 })).includes("strap1");
    for (const by of ["taste", "together", ...(isListed ? [] : ["blend"])])
      expect([user, by, await has({ by, includeSeen: true })]).toEqual([user, by, isListed]);
    if (!isListed) expect([user, await has({}), await has({ by: "repeat" })]).toEqual([user, false, false]);
  }
}

describe("a disliked or returned item stays out until it is bought or liked again", () => {
  test.each([
    ["all in the store", () => false],
    ["begun in the file", (place: number) => place < 2],
    ["in the file but for its end", (place: number, length: number) => place < length - 1],
  ])("with each story %s, before and after a retrain", async (_, isInFile) => {
    const parts = Object.groupBy(
      STORIES.flatMap(([acts]) =>
        storyOf(acts).map((event, place) => ({ event, where: isInFile(place, acts.length + 1) ? "file" : "store" })),
      ),
      ({ where }) => where,
    );
    const [inFile, inStore] = [parts.file ?? [], parts.store].map((part) => part.map(({ event }) => event));
    const { worker, retrained } = await siteOf(asLines([...PAST, ...inFile]));
    await worker.add(inStore);
    for (const step of [async () => {}, retrained]) {
      await step();
      await expectStories((user, options) => worker.list(user, `?${new URLSearchParams(options)}`));
      const kept = (story: string) => worker.history(story).then(({ strap1 }) => strap1);
      expect([await kept("purchase 10;refund 1"), await kept("purchase;cart;remove_from_cart")]).toEqual([45, 8]);
    }
  });

  test("from a file, through a refresh, and for someone who has done nothing else", async () => {
    const folder = await scratchFolder();
    const out = join(folder, "model");
    const rows = [...PAST, ...STORIED, { user: "Only@Shop.example", item: "staple0", type: "dislike" }];
    await train(rows, { ...QUICKLY, out });
    const bestsellers = await (await openModel(out)).popular({ limit: 100 });
    expect(idsOf(bestsellers)).toContain("staple0");
    // So many new items change every key, and so every history is written again.
    const items = writeRows(
      join(folder, "new.csv"),
      Array.from({ length: 3000 }, (_, item) => ({ item: `new${item}`, title: `New ${item}` })),
    );
    for (const step of [async () => {}, () => refreshModel({ model: out, items, reporter: silent })]) {
      await step();
      const model = await openModel(out);
      await expectStories((user, options) => model.recommend(user, options));
      expect(idsOf(await model.recommend("only@shop.example", { limit: 100 }))).not.toContain("staple0");
      expect((await model.popular({ limit: 100 })).results).toMatchObject(bestsellers.results);
    }
  });

  test("by an export's statuses, even where the store has only the sale; an exchange of sizes is no return", async () => {
    const line = (user: string, item: string, status: string, refunded = 0) => ({
      user,
      order: user,
      time: dayOf(151),
      item,
      quantity: 2,
      status,
      qty_refunded: refunded,
    });
    const lines = [
      ["refunded", 0],
      ["returned", 0],
      ["paid", 2],
      ["paid", 1],
      ["failed", 0],
      ["cancelled", 0],
    ].flatMap(([status, refunded]) => [
      line(`${status}${refunded}`, "strap1", status, refunded),
      { ...line(`${status}${refunded}`, "camera1", "paid"), order: "other" },
    ]);
    const exchange = [
      line("exchange", "strap1-M", "refunded"),
      { ...line("exchange", "strap1-L", "paid"), order: "L" },
      { ...line("exchange", "camera1", "paid"), order: "L" },
    ];
    const rows = [
      ...ORDERS.map(({ user, order, time, item }) => ({ ...line(user, item, "paid"), order, time })),
      ...lines,
      ...exchange,
    ];
    const items = ["strap1", "strap1-M", "strap1-L"].map((id) => ({ id, title: "A strap", item_group_id: "strap1" }));
    const { worker, retrained } = await siteOf(rows, { items });
    async function listed() {
      const users = [...new Set([...lines, ...exchange].map(({ user }) => user))];
      const lists = await Promise.all(users.map((user) => worker.list(user, "?includeSeen=true&by=together")));
      return users.filter((_, place) => idsOf(lists[place]).includes("strap1"));
    }
    expect(await listed()).toEqual(["paid1", "failed0", "cancelled0", "exchange"]);
    await worker.add([
      ...lines.map(({ status, qty_refunded, ...sale }) => ({ ...sale, type: "purchase" })),
      { user: "paid1", item: "strap1", type: "refund", quantity: 1, order: "paid1" },
    ]);
    expect(await listed()).toEqual(expect.not.arrayContaining(["refunded0", "returned0", "paid2"]));
    await retrained();
    expect(await listed()).toEqual(["paid1", "failed0", "cancelled0", "exchange"]);
    expect([await worker.history("paid1"), await worker.history("failed0")]).toEqual([
      { camera1: 2, strap1: 1 },
      { camera1: 2 },
    ]);
  });
});
