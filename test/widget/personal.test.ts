import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { EVERY_SHARD } from "../../src/events/store/protocol.ts";
import { PATIENCE } from "../explorer/browser.ts";
import { outside } from "../support/environment.ts";
import {
  expectCards,
  expectGone,
  ITEM,
  type Shop,
  setAttributes,
  signIn,
  startShop,
  storageOf,
  visitorOf,
} from "./support.ts";

const SIMILAR = `<edge-als-list id="similar" item="${ITEM}"></edge-als-list>`;
const forYou = (attributes = "") => `<edge-als-list id="mine" kind="for-you" limit="3" ${attributes}></edge-als-list>`;
const routes = (page) => page.calls.map(({ route }) => route);

describe.skipIf(!outside.chromium)("a person at the page", () => {
  let shop: Shop;
  beforeAll(async () => {
    shop = await startShop({ store: true });
  });
  afterAll(() => shop.stop());

  const after = (item: string, from = shop) =>
    from.send("/v1/recommendations", { history: [{ item, type: "view" }], limit: 3 });
  const expectEvents = (user: string, events: string[]) =>
    expect.poll(() => shop.eventsOf(user), PATIENCE).toEqual(events);

  test("until the page answers, storage is not touched, and no event, user or history is sent", async () => {
    const prepare = (page) =>
      page.addInitScript(() => {
        for (const name of ["localStorage", "sessionStorage", "indexedDB"]) {
          Object.defineProperty(window, name, { get: () => console.error(`The page has used ${name}.`) });
        }
      });
    const others = ["buy-again", "recently-viewed"].map((kind) => `<edge-als-list kind="${kind}"></edge-als-list>`);
    const html = SIMILAR + forYou(await signIn("c3")) + others.join("");
    const page = await shop.open(html, { prepare });
    await expectCards(page, await shop.get("/v1/popular?limit=3"), "#mine");
    await shop.call(page, "track", { item: ITEM, type: "cart" });
    expect(await shop.call(page, "visitorToken")).toBeUndefined();
    await page.locator("#similar a[href]").first().click();
    await page.waitForURL(/products/);
    expect(routes(page).sort()).toEqual([`GET /v1/items/${ITEM}/similar`, "POST /v1/recommendations"]);
    expect(page.calls.flatMap(({ token, body }) => token ?? body?.history ?? [])).toEqual([]);
    expect(await shop.eventsOf("c3")).toEqual([]);
    const { cookies, origins } = await page.context().storageState();
    expect([cookies, origins]).toEqual([[], []]);
  });

  test("after it, the view is sent once, and a click gets out as the page closes", async () => {
    const silent = '<edge-als-list kind="together" item="camera1" no-view></edge-als-list>';
    const page = await shop.open(SIMILAR + SIMILAR.replace('id="similar"', 'kind="together"') + silent + forYou());
    await page.locator("#mine[data-state=ready]").waitFor();
    expect(await storageOf(page)).toEqual([]);
    // A second copy of the script reaches the same lists.
    await page.evaluate(`import("${shop.script}?v=2").then(({ consent }) => consent(true))`);
    await expectCards(page, await after(ITEM), "#mine");
    const { user, token } = await visitorOf(page);
    expect(await shop.call(page, "visitorToken")).toBe(token);
    // No timer can send it now.
    await page.evaluate("window.setTimeout = () => 0");
    await page.locator("#similar a[href]").first().click();
    await page.waitForURL(/products/);
    await expectEvents(user, [`view ${ITEM}`, `click ${page.url().split("/").pop()}`]);
  });

  test("a page that is built in advance is viewed only once it is opened", async () => {
    const prepare = (page) =>
      page.addInitScript('Object.defineProperty(document, "prerendering", { value: true, writable: true })');
    const page = await shop.open(SIMILAR + forYou('consent="true"'), { prepare });
    await expectCards(page, await shop.get("/v1/popular?limit=3"), "#mine");
    await page.evaluate('document.prerendering = false; document.dispatchEvent(new Event("prerenderingchange"))');
    await expectCards(page, await after(ITEM), "#mine");
  });

  test("withdrawing it drops what is unsent, and deletes nothing", async () => {
    const page = await shop.open(SIMILAR + forYou('consent="true"'));
    await expectCards(page, await after(ITEM), "#mine");
    const { user } = await visitorOf(page);
    await page.evaluate(async () => {
      const list = document.querySelector("#mine");
      list.setAttribute("kind", "trending");
      customElements.get("edge-als-list").track({ item: "camera1" });
      await new Promise((resolve) => setTimeout(resolve));
      list.removeAttribute("consent");
      list.setAttribute("kind", "for-you");
    });
    await expectCards(page, await shop.get("/v1/popular?limit=3"), "#mine");
    await setAttributes(page, "#mine", { consent: "true" });
    await expectEvents(user, [`view ${ITEM}`, `view ${ITEM}`]);
  });

  test("while the store fails, the list comes from what was done on the page", async () => {
    await shop.faults(Object.fromEntries(EVERY_SHARD.map((shard) => [shard, "errs"])));
    onTestFinished(() => shop.faults({}));
    const options = { refusals: [503], expected: /^edge-als: .*event store/ };
    await expectCards(await shop.open(SIMILAR + forYou('consent="true"'), options), await after(ITEM), "#mine");
    const customer = await shop.open(SIMILAR + forYou(`consent="true" ${await signIn("c5")}`), options);
    const history = [{ item: ITEM, type: "view" }];
    await expectCards(customer, await shop.send("/v1/users/c5/recommendations", { history, limit: 3 }), "#mine");
  });

  test("what a later version of the script has stored is neither read nor changed", async () => {
    const later = [`edge-als:2:${shop.url}/`, JSON.stringify({ history: [{ item: ITEM, type: "view" }] })];
    const prepare = (page) => page.addInitScript(([key, text]) => localStorage.setItem(key, text), later);
    const page = await shop.open('<edge-als-list kind="recently-viewed" consent="true"></edge-als-list>', { prepare });
    await expectGone(page);
    await shop.call(page, "track", { item: "camera1" });
    await expectCards(page, ["camera1"]);
    const stored = await page.evaluate(() =>
      Object.keys(localStorage)
        .sort()
        .map((key) => [key, localStorage[key]]),
    );
    expect(stored).toEqual([
      [`edge-als:1:${shop.url}/`, expect.stringContaining("camera1")],
      [`edge-als:1:${shop.url}/#consent`, expect.any(String)],
      later,
    ]);
    await shop.call(page, "forget");
    expect(await page.evaluate((key) => localStorage[key], later[0])).toBe(later[1]);
  });

  test("an old token is renewed, a refused one replaced, and damaged storage ignored", async () => {
    const page = await shop.open(forYou('consent="true"'), { refusals: [401], expected: /^edge-als: .*token/ });
    const first = await visitorOf(page);
    const reloadWith = async (memory: object | string) => {
      await page.evaluate(
        ([key, text]) => localStorage.setItem(key, text),
        [`edge-als:1:${shop.url}/`, typeof memory === "string" ? memory : JSON.stringify({ history: [], ...memory })],
      );
      await page.reload();
      await page.locator("#mine[data-state=ready]").waitFor();
    };
    await reloadWith({ visitor: { ...first, since: 0 } });
    await expect
      .poll(() => visitorOf(page), PATIENCE)
      .toMatchObject({
        user: first.user,
        since: expect.toSatisfy((time) => time > 0),
      });
    await reloadWith({ visitor: { ...first, token: "stale" } });
    await page.reload();
    const second = await visitorOf(page);
    await reloadWith("{damaged");
    expect(new Set([first.user, second.user, (await visitorOf(page)).user]).size).toBe(3);
  });

  test("a customer's expired token gives the visitor's list, and says why", async () => {
    const options = { refusals: [401], expected: /^edge-als: / };
    const page = await shop.open(SIMILAR + forYou('consent="true" user="c6" token="wrong"'), options);
    await expectCards(page, await after(ITEM), "#mine");
    expect(page.messages.join()).toContain("The token is not valid");
  });

  test("a bad event stays out of the history", async () => {
    const html = '<edge-als-list kind="recently-viewed" consent="true"></edge-als-list>';
    const page = await shop.open(html, { expected: /An event needs/ });
    await expectGone(page);
    const bad = [{}, { item: "x".repeat(257) }, { item: ITEM, rating: "5" }, { item: ITEM, type: 7 }];
    for (const event of [...bad, { item: 260 }]) await shop.call(page, "track", event);
    await expectCards(page, ["260"]);
    expect(page.messages).toHaveLength(bad.length);
  });

  test("with visitors switched off, only a customer's events are sent", async () => {
    const closed = await startShop({ store: true, variables: { VISITOR_EVENTS: "false" } });
    onTestFinished(closed.stop);
    const page = await closed.open(SIMILAR + forYou('consent="true"'));
    await expectCards(page, await after(ITEM, closed), "#mine");
    await closed.call(page, "forget");
    expect(routes(page).filter((route) => /events|visitors|users/.test(route))).toEqual([]);
    await closed.open(SIMILAR + forYou(`consent="true" ${await signIn("c7")}`));
    await expect.poll(() => closed.eventsOf("c7"), PATIENCE).toEqual([`view ${ITEM}`]);
  });
});
