import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { accessFaults, DESKTOP, openPage, PATIENCE, PHONE } from "../explorer/browser.ts";
import { fixtureFolders } from "../promises/fixture.ts";
import { outside } from "../support/environment.ts";
import {
  examplesIn,
  expectCards,
  expectGone,
  ITEM,
  MARKUP,
  ODD,
  type Shop,
  setAttributes,
  startShop,
  storageOf,
  titlesIn,
} from "./support.ts";

let shop: Shop;
beforeAll(async () => {
  shop = await startShop();
});
afterAll(() => shop.stop());

const examples = (language: string) => examplesIn(language, shop.url);

const ODD_ONES = `kind="for-you" filter="id IN [${Object.keys(ODD)}]"`;
const ready = (page) =>
  expect.poll(() => page.locator("edge-als-list:not([data-state=ready])").count(), PATIENCE).toBe(0);

test("any site may load the script, which is at most 8 KB gzipped", async () => {
  const response = await fetch(shop.script, { headers: { Origin: "https://other.example" } });
  expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
  expect(response.headers.get("Content-Type")).toContain("text/javascript");
  expect(gzipSync(await response.text()).length).toBeLessThanOrEqual(8000);
  const again = await fetch(shop.script, { headers: { "If-None-Match": response.headers.get("ETag") } });
  expect([again.status, again.headers.get("Access-Control-Allow-Origin")]).toEqual([304, "*"]);
});

describe.skipIf(!outside.chromium)("on a page of another origin, under a strict policy", () => {
  test("the manual's two lines show cards with an image, a title, a price and a link", async () => {
    const page = await shop.open(examples("html")[0], { bare: true });
    const answer = await shop.get("/v1/items/260/similar?fields=price");
    await expectCards(page, answer);
    const [{ id, attributes }] = answer.results;
    const card = page.getByRole("link").first();
    expect(await card.evaluate(({ href }) => href)).toBe(`${shop.site}/products/${id}`);
    await expect.poll(() => card.locator("img").evaluate((image) => image.naturalWidth), PATIENCE).toBe(300);
    expect(await card.locator("[part=price]").textContent()).toBe(attributes.price.toFixed(2));
  });

  test("prices follow the page's language and currency, unless they have their own", async () => {
    const page = await shop.open(`<div lang="de"><edge-als-list ${ODD_ONES} currency="EUR"></edge-als-list></div>`, {
      refusals: [404],
    });
    const prices = () => page.locator("[part=price]").allTextContents();
    await expect.poll(prices, PATIENCE).toEqual(expect.arrayContaining(["12,00\u00a0€", "£1,299.00"]));
    await setAttributes(page, "edge-als-list", { currency: "Taler" });
    await expect.poll(prices, PATIENCE).toContain("12 Taler");
  });

  test.each([DESKTOP, PHONE])(
    "at $width pixels nothing moves as the script, the lists and the images come",
    async (viewport) => {
      const gates = [/edge-als\.js/, /\/v1\//, /\.(svg|png)$/].map((url) => ({ url, ...Promise.withResolvers() }));
      const prepare = async (page) => {
        for (const { url, promise } of gates) await page.route(url, (route) => promise.then(() => route.continue()));
        await page.addInitScript(() => {
          window.shifts = [];
          new PerformanceObserver((list) => window.shifts.push(...list.getEntries().map(({ value }) => value))).observe(
            {
              type: "layout-shift",
              buffered: true,
            },
          );
        });
      };
      const lists = [`${ODD_ONES} heading="Odd"`, `item="${ITEM}"`, 'kind="trending" category="craze"'];
      const html = lists.map((attributes) => `<edge-als-list ${attributes}></edge-als-list>`).join("");
      const [rule] = examples("css");
      const served = { "/a.css": rule + rule.replace(":not", "[heading]:not").replace("16em", "18.25em") };
      const page = await shop.open(`<link rel="stylesheet" href="/a.css">${html}`, {
        bare: true,
        prepare,
        served,
        viewport,
        refusals: [404],
      });
      const painted = () =>
        page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50))));
      const place = () => painted().then(() => page.locator("#below").boundingBox());
      const before = await place();
      await page.evaluate(`void import("${shop.script}")`);
      gates[0].resolve();
      await page.locator("[part=placeholder]").first().waitFor();
      expect(await place()).toEqual(before);
      gates[1].resolve();
      await ready(page);
      expect(await place()).toEqual(before);
      gates[2].resolve();
      await page.locator("img:not([src])").waitFor({ state: "attached" });
      expect([await place(), await page.evaluate("shifts")]).toEqual([before, []]);
      // The observer does see a shift.
      await setAttributes(page, "edge-als-list[heading]", { hidden: "" });
      await expect.poll(() => page.evaluate("shifts.length"), PATIENCE).toBe(1);
    },
  );

  test("markup stays text, and only addresses on the web are used", async () => {
    const holders = ["title", "brand"].map((name) => `<p data-field="${name}"></p><input data-field="${name}">`);
    const unsafe = '<style data-field="title"></style><a data-field="brand">B</a><img data-field="brand">';
    const template = `<template>${holders.join("")}<a data-field="link">A</a><img data-field="image">${unsafe}</template>`;
    const page = await shop.open(
      `<edge-als-list ${ODD_ONES}></edge-als-list><edge-als-list id="own" ${ODD_ONES}>${template}</edge-als-list>
       <edge-als-list ${ODD_ONES} link="javascript:alert('{id}')" image=" javascript:{id}"></edge-als-list>`,
      { refusals: [404], expected: /inline style/ },
    );
    await ready(page);
    expect(await titlesIn(page)).toContain(MARKUP);
    expect((await page.locator("#own p").allTextContents()).filter((text) => text === MARKUP)).toHaveLength(2);
    expect(await page.locator("#own input").evaluateAll((inputs) => inputs.map(({ value }) => value))).toContain(
      MARKUP,
    );
    expect(await page.locator("b, [onerror], style:not(:empty)").count()).toBe(0);
    const addresses = await page
      .locator("a[href], img[src]")
      .evaluateAll((nodes) => nodes.map(({ href, src }) => href ?? src));
    expect(addresses.filter((address) => !address.startsWith(`${shop.site}/`))).toEqual([]);
    expect(await page.locator("a[data-field=link][href]").count()).toBe(0);
  });

  test("the manual's template takes the page's styles, and parts and properties restyle the usual cards", async () => {
    const css = `body { color: rgb(1, 2, 3); font-family: monospace } .product { color: rgb(4, 5, 6) }
      #usual { --edge-als-width: 120px; --edge-als-accent: rgb(7, 8, 9) } #usual::part(card) { padding: 1px }`;
    const usual = `<edge-als-list id="usual" item="${ITEM}" link="/films/{id}"><h3 slot="heading">Own</h3></edge-als-list>`;
    const html = `<link rel="stylesheet" href="/a.css">${examples("html")[1]}${usual}`;
    const page = await shop.open(html, { served: { "/a.css": css } });
    await ready(page);
    const { results } = await shop.get("/v1/trending?limit=4&fields=brand");
    expect(await page.locator(".product b").allTextContents()).toEqual(results.map(({ title }) => title));
    expect(await page.locator("[data-field=brand]").allTextContents()).toEqual(
      results.map((item) => item.attributes.brand),
    );
    const style = (selector, name) =>
      page
        .locator(selector)
        .first()
        .evaluate((node, name) => getComputedStyle(node)[name], name);
    expect(await style(".product", "color")).toBe("rgb(4, 5, 6)");
    expect([await style("#usual [part=title]", "color"), await style("#usual [part=title]", "fontFamily")]).toEqual([
      "rgb(1, 2, 3)",
      "monospace",
    ]);
    expect([await style("#usual a", "width"), await style("#usual a", "padding")]).toEqual(["120px", "1px"]);
    expect(await style("#usual [part=price]", "color")).toBe("rgb(7, 8, 9)");
    expect(await page.locator("#usual a").first().getAttribute("href")).toMatch(/^\/films\/saga3-\d$/);
    expect(await page.getByRole("heading", { name: "Own" }).isVisible()).toBe(true);
    await page.locator("[kind=trending]").evaluate((list) => list.replaceWith(list.cloneNode(true)));
    await ready(page);
    expect(await page.locator(".product").count()).toBe(results.length);
  });

  test("a template's button has its item as a value, and works by the keyboard", async () => {
    const template = '<template><button data-field="id">Add</button></template>';
    const page = await shop.open(`<edge-als-list kind="together" item="camera1" limit="1">${template}</edge-als-list>`);
    await ready(page);
    await page.evaluate(() => addEventListener("click", ({ target }) => console.log(`Added ${target.value}`)));
    await page.keyboard.press("Tab");
    await page.keyboard.press("Space");
    await expect.poll(() => page.messages, PATIENCE).toEqual(["Added strap1"]);
  });

  test("axe finds nothing, and Tab reaches every card and brings it into view", async () => {
    const answers = Promise.withResolvers();
    const html = `<edge-als-list item="${ITEM}" heading="Similar"></edge-als-list><edge-als-list ${ODD_ONES}></edge-als-list>`;
    const page = await shop.open(`<link rel="stylesheet" href="/a.css">${html}${examples("html")[1]}`, {
      prepare: (page) => page.route(/\/v1\//, (route) => answers.promise.then(() => route.continue())),
      // axe takes a page with no background for a white one, in the dark too.
      served: { "/a.css": "body { background: Canvas }" },
      refusals: [404],
    });
    await page.locator("[part=placeholder]").first().waitFor();
    expect(await accessFaults(page, { onlySerious: false })).toEqual([]);
    answers.resolve();
    await ready(page);
    expect(await accessFaults(page, { onlySerious: false })).toEqual([]);
    const cards = await page.getByRole("listitem").all();
    expect(cards).toHaveLength(19);
    for (const list of await page.locator("edge-als-list").all()) {
      for (const card of await list.getByRole("listitem").all()) {
        await page.keyboard.press("Tab");
        expect(await card.evaluate((node) => node.matches(":focus-within"))).toBe(true);
        const { x, width } = await card.boundingBox();
        expect([x >= 0, x + width <= PHONE.width]).toEqual([true, true]);
      }
    }
  });

  test.each([
    ['item="no such item"', /has no item/],
    [`item="${ITEM}" filter="prise < 1"`, /The nearest is "price"/],
    [`item="${ITEM}" limit="many"`, /`limit` must be/],
    ['kind="constructor"', /kind must be one of: similar, together/],
    ['kind="together" items="[1,"', /JSON/],
    [`item="${ITEM}" filter="price < 0"`, /^$/],
    ['kind="similar"', /^$/],
  ])("%s vanishes, and comes back once it is mended", async (attributes, message) => {
    const page = await shop.open(`<edge-als-list heading="More" ${attributes}></edge-als-list>`, {
      refusals: [400, 404],
      expected: /^edge-als: /,
    });
    await expectGone(page);
    expect(page.messages.join()).toMatch(message);
    await setAttributes(page, "edge-als-list", { kind: null, items: null, filter: null, limit: null, item: ITEM });
    await expectCards(page, await shop.get(`/v1/items/${ITEM}/similar`));
  });

  test("where the API is mounted under a path, the script calls it there", async () => {
    const mounted = await startShop({ entry: "test/http/host-worker.ts" });
    onTestFinished(mounted.stop);
    const html = examples("html")[0].replace(shop.url, `${mounted.url}/shops/north/recs`);
    const page = await mounted.open(html, { bare: true });
    await expectCards(page, await shop.get("/v1/items/260/similar"));
    expect(page.calls.map(({ route }) => route)).toEqual(["GET /shops/north/recs/v1/items/260/similar"]);
  });

  test("an answer that comes late does not replace a newer one", async () => {
    const late = Promise.withResolvers();
    const prepare = (page) => page.route(/camera1/, (route) => late.promise.then(() => route.continue()));
    const page = await shop.open('<edge-als-list kind="together" item="camera1" limit="1"></edge-als-list>', {
      prepare,
    });
    await setAttributes(page, "edge-als-list", { item: "camera2" });
    await expectCards(page, ["strap2"]);
    late.resolve();
    await page.waitForEvent("requestfinished", (request) => request.url().includes("camera1"));
    await page.evaluate(() => new Promise((done) => setTimeout(done, 50)));
    expect(await titlesIn(page)).toEqual(["The strap2"]);
  });

  test("a Worker with no CORS_ORIGINS has it named in the console", async () => {
    const closed = await startShop({ variables: { CORS_ORIGINS: "" } });
    onTestFinished(closed.stop);
    const page = await closed.open(`<edge-als-list item="${ITEM}"></edge-als-list>`, { expected: /CORS|ERR_FAILED/ });
    await expectGone(page);
    expect(page.messages.join()).toContain(`add ${closed.site} to its CORS_ORIGINS`);
  });

  test("a model of the first release gives cards too", async () => {
    const old = await startShop({ model: join(fixtureFolders()[0], "trained") });
    onTestFinished(old.stop);
    const [{ id }] = (await old.get("/v1/popular")).results;
    const more = ["for-you", "recently-viewed"].map(
      (kind) => `<edge-als-list id="${kind}" kind="${kind}"></edge-als-list>`,
    );
    const page = await old.open(
      `<edge-als-list id="similar" item="${id}" consent="true"></edge-als-list>${more.join("")}`,
    );
    await expectCards(page, await old.get(`/v1/items/${id}/similar`), "#similar");
    await expectCards(page, await old.send("/v1/recommendations", { history: [{ item: id }] }), "#for-you");
    await expectCards(page, await old.get("/v1/popular?limit=1"), "#recently-viewed");
  });

  test("the manual's calls agree, track and forget", async () => {
    const html = '<script type="module" src="/a.js"></script><button id="forget-me">Forget me</button>';
    const page = await shop.open(`${html}<edge-als-list kind="for-you" limit="1"></edge-als-list>`, {
      served: { "/a.js": examples("js")[0] },
    });
    await expectCards(
      page,
      await shop.send("/v1/recommendations", { history: [{ item: "260", type: "cart" }], limit: 1 }),
    );
    expect(JSON.stringify(await storageOf(page))).toContain("cart");
    await page.getByRole("button").click();
    await expect.poll(async () => JSON.stringify(await storageOf(page)), PATIENCE).not.toContain("cart");
  });

  test("the manual's React component follows its router", async () => {
    const contents = `${examples("jsx")[0]}
      import { useState } from "react";
      import { createRoot } from "react-dom/client";
      function App() {
        const [link, navigate] = useState("/${ITEM}");
        const item = link.split("/").pop();
        return <><Similar item={item} agreed={true} navigate={navigate} /><edge-als-list kind="recently-viewed" item={item} /></>;
      }
      createRoot(document.querySelector("#app")).render(<App />);`;
    const stdin = { contents, loader: "jsx", resolveDir: "." };
    const [{ text }] = buildSync({ stdin, bundle: true, minify: true, write: false, jsx: "automatic" }).outputFiles;
    const page = await shop.open('<div id="app"></div><script type="module" src="/a.js"></script>', {
      served: { "/a.js": text },
    });
    const first = await shop.get(`/v1/items/${ITEM}/similar`);
    await expectCards(page, first, "[kind=similar]");
    await page.getByRole("link").first().click();
    await expectCards(page, await shop.get(`/v1/items/${first.results[0].id}/similar`), "[kind=similar]");
    await expectCards(page, [ITEM], "[kind=recently-viewed]");
    expect(page.url()).toBe(`${shop.site}/`);
  });

  test("the tag that the explorer copies shows the list on its screen", async () => {
    const filter = 'brand != "Brand 0" AND title != "&lt;"';
    const explorer = await openPage(`${shop.url}/#${new URLSearchParams({ item: ITEM, filter })}`, {
      permissions: ["clipboard-read", "clipboard-write"],
    });
    for (const name of ["Similar by content", "Goes together"]) {
      const panel = explorer.getByRole("region", { name });
      await explorer.bringToFront();
      await panel.getByRole("button", { name: "Copy tag" }).click();
      await panel.getByText("Copied").waitFor();
      const page = await shop.open(await explorer.evaluate(() => navigator.clipboard.readText()), {
        bare: true,
        refusals: [404],
      });
      await expect.poll(() => titlesIn(page), PATIENCE).toEqual(await panel.locator(".what > a").allTextContents());
    }
  });
});
