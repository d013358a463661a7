import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { outside } from "../support/environment.ts";
import { generatedContents, packedModel } from "../support/models.ts";
import { trainedShop } from "../support/trained-shop.ts";
import { accessFaults, openPage } from "./browser.ts";
import { expectHeading, expectList, history, link, panel, visit, workerFor } from "./explorer.ts";
import { clickContents, importedContents, MARKUP, markupContents } from "./models.ts";

describe.skipIf(!outside.chromium)("the explorer", () => {
  test("with no titles and no ratings, goes by ids and likes", async () => {
    const worker = await workerFor(await packedModel(clickContents()));
    const page = await openPage(worker.url);
    const popular = await worker.json("/v1/popular");
    await expectList(page, "Most popular", popular);
    expect(await page.locator("main").textContent()).not.toMatch(/rating|rated|Trending|Replay|NaN|undefined/);
    await page.getByLabel("Open an item by its id").fill("i3");
    await page.keyboard.press("Enter");
    await expectList(page, "Similar by taste", await worker.json("/v1/items/i3/similar"));
    await visit(page, "user=u1", "User u1");
    await expectList(page, "History", await worker.json("/v1/users/u1/ratings?limit=15"));

    await link(page, "Visitor").click();
    await page.getByLabel("An item's id").fill("i70");
    await page.keyboard.press("Enter");
    const like = page.getByRole("group", { name: "Rate Item i70" }).getByLabel("Like");
    await like.check();
    await expectList(page, "Your list", await worker.json("/v1/recommendations", history({ item: "i70" })));
    // This model has one signal and no order, so there is nothing to choose or to move.
    expect(await page.locator(".tabs, .again, .turn").count()).toBe(0);
    expect(await accessFaults(page)).toEqual([]);
    await like.uncheck();
    await expectList(page, "Your list", popular);
  });

  test("shows the public a shop with no counts, and says what a rare item's lists go by", async () => {
    const worker = await workerFor(join(await trainedShop(), "model"));
    const page = await openPage(worker.url);
    const expectWhole = async () =>
      expect(await page.locator("main").textContent()).not.toMatch(
        /NaN|undefined|\d interactions?(?!s| in all)|imported/,
      );
    await expectList(page, "Most popular", await worker.json("/v1/popular"));
    expect([await page.locator(".figures dt").allTextContents(), await page.locator(".meter").count()]).toEqual([
      ["items"],
      0,
    ]);
    await expectWhole();
    const { counts } = await worker.json("/v1/model");
    const [rare] = (await worker.json(`/v1/popular?minRatings=0&offset=${counts.items - 1}`)).results;
    await visit(page, `item=${rare.id}`, rare.title);
    await expectList(page, "Goes together", await worker.json(`/v1/items/${rare.id}/together`));
    expect(await panel(page, "Goes together").textContent()).toContain("these are alike in content");
    await expectWhole();
    await visit(page, "user=c1", "User c1");
    await expectList(page, "History", await worker.json("/v1/users/c1/ratings?limit=15"));
    await expectWhole();
  });

  test("holds back similar items by rating where nothing shows that the factors tell, and marks a hidden item", async () => {
    const worker = await workerFor(await packedModel({ ...generatedContents(), hidden: new Set(["i3"]) }));
    const page = await openPage(`${worker.url}/#item=i3`);
    await page.getByText("This item is hidden").waitFor();
    expect(await panel(page, "Similar by rating").textContent()).toContain("mostly chance");
    await link(page, "Show it anyway").click();
    await expectList(page, "Similar by rating", await worker.json("/v1/items/i3/similar?by=rating"));
  });

  test("with an import that has only vectors, offers what works and explains the rest", async () => {
    const worker = await workerFor(await packedModel(importedContents()));
    const page = await openPage(worker.url);
    await page.getByLabel("An item's id").fill("i3");
    await page.keyboard.press("Enter");
    await expectList(page, "Similar by rating", await worker.json("/v1/items/i3/similar"));
    expect(await link(page, "Like it as a visitor").count()).toBe(0);
    await visit(page, "user=u1", "User u1");
    await expectList(page, "Recommendations", await worker.json("/v1/users/u1/recommendations"));
    expect(await panel(page, "History").textContent()).toContain("--ratings");
    await link(page, "Visitor").click();
    expect(await panel(page, "This model cannot answer visitors").textContent()).toContain("--lambda");
  });

  test("shows markup in titles, categories, columns and ids as text", async () => {
    const contents = markupContents();
    const worker = await workerFor(await packedModel(contents));
    const page = await openPage(worker.url);
    const expectText = async () => {
      const text = await page.locator("main").textContent();
      for (const markup of MARKUP) expect(text).toContain(markup);
      expect(await page.locator("body img, body script, body svg").count()).toBe(0);
    };
    await expectList(page, "Most popular", await worker.json("/v1/popular"));
    await expectText();
    await page.getByRole("searchbox").fill(`${MARKUP[0]} title`);
    await expectHeading(page, `“${MARKUP[0]} title”`);
    await link(page, `${MARKUP[0]} title 0`).click();
    await expectHeading(page, `${MARKUP[0]} title 0`);
    await expectText();
    expect(await panel(page, "In the catalogue").textContent()).toContain(`${MARKUP[0]} column${MARKUP[0]} cell`);
    expect(await accessFaults(page)).toEqual([]);
    await link(page, "Like it as a visitor").click();
    const liked = history({ item: contents.itemIds[0], rating: 5 });
    await expectList(page, "Your list", await worker.json("/v1/recommendations", liked));
    await expectText();
    await visit(page, `user=${encodeURIComponent(contents.userIds[2])}`, `User ${contents.userIds[2]}`);
    await expectText();
    expect(await page.locator(".receipt code").first().textContent()).toContain(`%22'\\''%3E`);
  });

  test("finds the API wherever the app is mounted", async () => {
    const host = new URL("../http/host-worker.ts", import.meta.url).pathname;
    const worker = await workerFor(await packedModel(clickContents()), {}, host);
    const page = await openPage(`${worker.url}/shops/1/recs`);
    await expectList(page, "Most popular", await worker.json("/v1/popular"));
    expect(await page.locator(".receipt code").first().textContent()).toContain("/shops/1/recs/v1/popular");
  });

  test("with nothing published, says so", async () => {
    const page = await openPage((await workerFor(undefined)).url, { refusals: [503] });
    expect(await page.getByRole("alert").textContent()).toContain("publish");
  });
});
