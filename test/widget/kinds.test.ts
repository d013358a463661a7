import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { idsOf } from "../events/support.ts";
import { PATIENCE } from "../explorer/browser.ts";
import { outside } from "../support/environment.ts";
import {
  EVENTS,
  expectCards,
  expectGone,
  ITEM,
  type Shop,
  setAttributes,
  signIn,
  startShop,
  titlesIn,
  visitorOf,
} from "./support.ts";

const views = (...items: string[]) => items.map((item) => ({ item, type: "view" }));

describe.skipIf(!outside.chromium).each([
  { name: "with no event store", store: false },
  { name: "with the event store", store: true },
])("$name", ({ store }) => {
  let shop: Shop;
  beforeAll(async () => {
    shop = await startShop({ store });
  });
  afterAll(() => shop.stop());

  test("similar follows its attributes, and asks once for several changes", async () => {
    const page = await shop.open(`<edge-als-list kind="similar" item="${ITEM}"></edge-als-list>`);
    await expectCards(page, await shop.get(`/v1/items/${ITEM}/similar`));
    const filter = 'price < 30 AND brand != "Brand 0"';
    await setAttributes(page, "edge-als-list", { item: "camera1", limit: "5", filter, "max-per": "brand:2" });
    const ruled = await shop.get(
      `/v1/items/camera1/similar?filter=${encodeURIComponent(filter)}&maxPer=brand:2&limit=5`,
    );
    await expectCards(page, ruled);
    await setAttributes(page, "edge-als-list", { heading: "More <like> this" });
    expect(await page.getByRole("heading", { level: 2 }).textContent()).toBe("More <like> this");
    expect(page.calls).toHaveLength(2);
  });

  test("together, for one item and for a cart", async () => {
    const page = await shop.open('<edge-als-list kind="together" item="camera1" limit="1"></edge-als-list>');
    await expectCards(page, ["strap1"]);
    for (const items of ["camera2, camera3,no such item", '["camera4", "camera5"]']) {
      await setAttributes(page, "edge-als-list", { item: null, items, limit: "2" });
      const straps = items.match(/\d/g).map((kind) => `The strap${kind}`);
      await expect.poll(async () => (await titlesIn(page)).sort(), PATIENCE).toEqual(straps);
    }
    await setAttributes(page, "edge-als-list", { items: "no such item" });
    await expectGone(page);
  });

  test("trending", async () => {
    const page = await shop.open('<edge-als-list kind="trending" category="craze"></edge-als-list>');
    await expectCards(page, ["craze"]);
  });

  test("for-you starts from the bestsellers, and follows views over page loads", async () => {
    const page = await shop.open('<edge-als-list kind="for-you" limit="4" consent="true"></edge-als-list>');
    await expectCards(page, await shop.get("/v1/popular?limit=4"));
    for (const item of ["saga5-2", "saga5-3"]) await shop.call(page, "track", { item });
    const personal = await shop.send("/v1/recommendations", { history: views("saga5-2", "saga5-3"), limit: 4 });
    expect(idsOf(personal)[0]).toBe("saga5-4");
    await expectCards(page, personal);
    await page.reload();
    await expectCards(page, personal);
    const asked = store ? `GET /v1/users/${(await visitorOf(page)).user}/recommendations` : "POST /v1/recommendations";
    expect(page.calls.at(-1).route).toBe(asked);
    expect(page.calls.filter(({ route }) => route === "POST /v1/visitors")).toHaveLength(store ? 1 : 0);
  });

  test("for-you goes by a customer's orders and their views", async () => {
    const page = await shop.open(
      `<edge-als-list kind="for-you" limit="4" ${await signIn("c1")} consent="true"></edge-als-list>`,
    );
    const before = await shop.list("c1", "?limit=4");
    await expectCards(page, before);
    const after = await shop.send("/v1/users/c1/recommendations", { history: views("camera7"), limit: 4 });
    expect(idsOf(after)).not.toEqual(idsOf(before));
    await shop.call(page, "track", { item: "camera7" });
    await expectCards(page, after);
    if (store) expect(await shop.eventsOf("c1")).toEqual(["view camera7"]);
  });

  test("buy-again has what a customer bought, and nothing that they viewed", async () => {
    const page = await shop.open(
      `<edge-als-list kind="buy-again" item="saga0-0" limit="50" ${await signIn("c2")} consent="true"></edge-als-list>`,
    );
    await shop.call(page, "track", { item: "oddment3", type: "cart" });
    const bought = EVENTS.filter(({ user, type, item }) => user === "c2" && type === "purchase" && item !== "saga0-0");
    const items = new Set(bought.flatMap(({ item }) => (item === "craze" ? [item, "260"] : item)));
    const { results } = await shop.list("c2", "?by=repeat&limit=50");
    const titles = results.filter(({ id }) => items.has(id)).map(({ title }) => title);
    expect([titles.length, results.length > items.size]).toEqual([items.size, true]);
    await expect.poll(async () => (await titlesIn(page)).sort(), PATIENCE).toEqual(titles.sort());
    await setAttributes(page, "edge-als-list", { user: null, token: null });
    await expectGone(page);
  });

  test("buy-again has a guest's purchases, which are never posted as events", async () => {
    const page = await shop.open('<edge-als-list kind="buy-again" item="camera1" consent="true"></edge-als-list>');
    await expectGone(page);
    await shop.call(page, "track", { item: "staple9", type: "purchase" });
    await expectCards(page, ["staple9"]);
    if (!store) return;
    const { user } = await visitorOf(page);
    await expect.poll(() => shop.eventsOf(user), PATIENCE).toEqual(["view camera1"]);
  });

  test("recently-viewed is latest first, without the page's own item, and under the rules", async () => {
    const page = await shop.open(
      '<edge-als-list kind="recently-viewed" item="camera1" consent="true"></edge-als-list>',
    );
    await expectGone(page);
    for (const item of ["strap2", "no such item", "camera3", "camera1", "saga1-3"]) {
      await setAttributes(page, "edge-als-list", { item });
    }
    await expectCards(page, ["camera1", "camera3", "strap2"]);
    await setAttributes(page, "edge-als-list", { "max-per": "category:1" });
    await expectCards(page, ["camera1", "strap2"]);
    await setAttributes(page, "edge-als-list", { filter: "category = strap" });
    await expectCards(page, ["strap2"]);
  });
});
