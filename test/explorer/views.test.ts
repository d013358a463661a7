import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { OPEN } from "../http/fixture.ts";
import { outside } from "../support/environment.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { accessFaults, backgroundOf, openPage, PATIENCE, PHONE, tabTo } from "./browser.ts";
import { expectHeading, expectList, history, link, namesIn, panel, visit } from "./explorer.ts";
import { demoModel } from "./models.ts";

const HOME = "See what it recommends";
const VISITOR = "Rate a few, get a list";
const BOOK = { id: "1", title: "Starship to Veltara" };

describe.skipIf(!outside.chromium)("the explorer, on the generated books", () => {
  let worker: TestWorker;
  beforeAll(async () => {
    worker = await startWorker({ model: await demoModel(), variables: OPEN });
  });
  afterAll(() => worker?.stop());

  test("a search leads to an item, its top users and one of them, and Back retraces each step", async () => {
    const page = await openPage(worker.url);
    await expectList(page, "Most popular", await worker.json("/v1/popular"));
    await expectList(page, "Trending", await worker.json("/v1/trending"));
    expect(await panel(page, "The model").locator("dt").first().textContent()).toBe("Replayed in time");
    await expectList(page, "Best rated", await worker.json("/v1/popular?sort=mean"));
    await page.getByRole("searchbox").pressSequentially("starship velt", { delay: 30 });
    await expectHeading(page, "“starship velt”");
    expect(await namesIn(page, "Matching titles")).toEqual([BOOK.title]);

    await link(page, BOOK.title).click();
    for (const by of ["taste", "rating", "content"]) {
      await expectList(page, `Similar by ${by}`, await worker.json(`/v1/items/1/similar?by=${by}`));
    }
    await expectList(page, "Goes together", await worker.json("/v1/items/1/together"));
    const boxes = await Promise.all(["taste", "content"].map((by) => panel(page, `Similar by ${by}`).boundingBox()));
    expect(boxes[1]?.y).toBe(boxes[0]?.y);

    await link(page, "Top users").click();
    const top = await worker.json("/v1/items/1/top-users");
    await expectList(page, "Top users by taste", top);
    const user = top.results[0].id;
    await link(page, `User ${user}`).click();
    const offered = await worker.json(`/v1/users/${user}/recommendations?explain=true`);
    await expectList(page, "Recommendations", offered);
    await expectList(page, "History", await worker.json(`/v1/users/${user}/ratings?limit=15`));
    expect(await page.locator(".reasons").first().textContent()).toContain(offered.results[0].because[0].title);

    await page.goBack();
    await expectList(page, "Top users by taste", top);
    await page.goBack();
    await panel(page, "Similar by taste").waitFor();
    await page.goBack();
    await expectHeading(page, "“starship velt”");
    expect(await page.getByRole("searchbox").inputValue()).toBe("starship velt");
    await page.goBack();
    await expectHeading(page, HOME);
  });

  test("a filter is begun from an attribute's name, narrows each view's lists, and shows its own faults", async () => {
    const page = await openPage(`${worker.url}/#item=1`, { refusals: [400] });
    const box = page.getByRole("textbox", { name: "Filter" });
    for (const name of ["in_stock boolean", "price number"]) await page.getByRole("button", { name }).click();
    await page.keyboard.type("9");
    const filter = await box.inputValue();
    expect(filter).toBe("in_stock = true AND price < 9");
    await page.keyboard.press("Enter");
    const query = new URLSearchParams({ filter });
    await expectList(page, "Similar by taste", await worker.json(`/v1/items/1/similar?${query}`));
    expect(await accessFaults(page)).toEqual([]);

    await visit(page, `user=reader-1&${query}`, "User reader-1");
    await expectList(page, "Recommendations", await worker.json(`/v1/users/reader-1/recommendations?${query}`));
    await visit(page, "view=visitor&rated=5:1&rated=5:30", VISITOR);
    await box.fill(filter);
    await page.keyboard.press("Enter");
    const rated = history({ item: "1", rating: 5 }, { item: "30", rating: 5 });
    await expectList(page, "Your list", await worker.json(`/v1/recommendations?${query}`, rated));

    await visit(page, "filter=prise<9", HOME);
    expect(await panel(page, "Most popular").getByRole("alert").textContent()).toContain('The nearest is "price"');
    await page.getByRole("button", { name: "Clear" }).click();
    await expectList(page, "Most popular", await worker.json("/v1/popular"));
  });

  test("a user's vectors, category, page of history and neighbours each have an address", async () => {
    const user = (await worker.json("/v1/items/1/top-users?minRatings=25")).results[0].id;
    const page = await openPage(`${worker.url}/#view=users`);
    await page.getByLabel("A user's id").fill(user);
    await page.keyboard.press("Enter");
    await link(page, "Rating").click();
    await expectList(page, "Recommendations", await worker.json(`/v1/users/${user}/recommendations?by=rating`));
    await page.getByLabel("Category").selectOption("Cookery");
    const cookery = await worker.json(`/v1/users/${user}/recommendations?by=rating&category=Cookery`);
    await expectList(page, "Recommendations", cookery);
    await link(page, "Next").click();
    const later = await worker.json(`/v1/users/${user}/ratings?limit=15&offset=15`);
    await expectList(page, "History", later);

    const copy = await openPage(page.url());
    await expectList(copy, "Recommendations", cookery);
    await expectList(copy, "History", later);
    await link(copy, "Similar users").click();
    await expectList(copy, "Similar users", await worker.json(`/v1/users/${user}/similar`));
  });

  test("a visitor's list follows each rating, Back takes one back, and the address holds them", async () => {
    const listFor = (...events: Parameters<typeof history>) => worker.json("/v1/recommendations", history(...events));
    const page = await openPage(`${worker.url}/#view=visitor`, { viewport: PHONE });
    await expectList(page, "Your list", await worker.json("/v1/popular"));
    const rate = async (title: string, stars: number) => {
      await page.getByLabel("Find a title to rate").fill(title);
      await page
        .getByRole("group", { name: `Rate ${title}` })
        .getByLabel(String(stars))
        .check();
    };
    await rate(BOOK.title, 5);
    const first = await listFor({ item: BOOK.id, rating: 5 });
    await expectList(page, "Your list", first);
    expect(await page.getByRole("status").textContent()).toBe(`Top of your list: ${first.results[0].title}`);
    await rate("Sourdough for Slow Sundays", 4);
    const second = await listFor({ item: BOOK.id, rating: 5 }, { item: "161", rating: 4 });
    expect(second.results).not.toEqual(first.results);
    await expectList(page, "Your list", second);

    await page.reload();
    await expectList(page, "Your list", second);
    await page.goBack();
    await expectList(page, "Your list", first);
    await page.getByRole("button", { name: `Remove ${BOOK.title}` }).click();
    await expectList(page, "Your list", await worker.json("/v1/popular"));
  });

  test("the order of a visitor's clicks changes their list, and a second click makes an item the latest", async () => {
    const page = await openPage(`${worker.url}/#view=visitor&rated=5:1&rated=5:161`);
    const expectTop = (series: string) =>
      expect.poll(async () => (await namesIn(page, "Your list"))[0], PATIENCE).toContain(series);
    await expectTop("for Slow Sundays");
    await page.getByRole("button", { name: `Make ${BOOK.title} the latest` }).click();
    await expectTop("Veltara");

    await link(page, "What next").click();
    await expect
      .poll(() => page.locator(".reasons p").first().textContent(), PATIENCE)
      .toContain(`Often comes after ${BOOK.title}`);
    await page.getByLabel("Find a title to rate").fill("Sourdough for Slow Sundays");
    await page.getByRole("group", { name: "Rate Sourdough for Slow Sundays" }).getByLabel("5").click();
    await expectTop("for Slow Sundays");
    expect(new URL(page.url()).hash).toBe("#view=visitor&by=next&rated=5%3A1&rated=5%3A161");
  });

  test("a panel shows its time, and copies a curl line that gives the same list", async () => {
    const page = await openPage(`${worker.url}/#item=1`, { permissions: ["clipboard-read", "clipboard-write"] });
    const similar = panel(page, "Similar by rating");
    expect(await similar.locator(".receipt").textContent()).toMatch(/^\d+ ms · \d+ storage reads?/);
    await similar.getByRole("button", { name: "Copy curl" }).click();
    await similar.getByText("Copied").waitFor();
    const [, url] = (await page.evaluate(() => navigator.clipboard.readText())).match(/^curl '(.+)'$/) ?? [];
    await expectList(page, "Similar by rating", await (await fetch(url)).json());
  });

  test("the keyboard alone searches, opens an item, and rates", async () => {
    const page = await openPage(worker.url);
    await expectHeading(page, HOME);
    await tabTo(page, "Search for a title");
    await page.keyboard.type("starship velt\n");
    await expectHeading(page, "“starship velt”");
    await tabTo(page, BOOK.title);
    await page.keyboard.press("Enter");
    await expectHeading(page, BOOK.title);
    expect(await page.locator(":focus").textContent()).toBe(BOOK.title);
    await tabTo(page, "Like it as a visitor");
    await page.keyboard.press("Enter");
    await expectHeading(page, VISITOR);
    const [bestseller] = (await worker.json("/v1/popular")).results;
    await tabTo(page, `Rate ${bestseller.title}`);
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("ArrowRight");
    const events = [
      { item: BOOK.id, rating: 5 },
      { item: bestseller.id, rating: 3 },
    ];
    await expect.poll(() => page.url(), PATIENCE).toContain(`rated=3%3A${bestseller.id}`);
    await expectList(page, "Your list", await worker.json("/v1/recommendations", history(...events)));
  });

  test("an unknown item, user or title is explained", async () => {
    const page = await openPage(`${worker.url}/#item=nothing`, { refusals: [404] });
    expect(await page.getByRole("alert").textContent()).toContain('no item "nothing"');
    await visit(page, "user=nobody", "User nobody");
    await expectList(page, "Recommendations", await worker.json("/v1/popular"));
    expect(await panel(page, "History").textContent()).toContain("does not know this user");
    await visit(page, "q=zzz", "“zzz”");
    expect(await panel(page, "Matching titles").textContent()).toContain("No title has these words");
  });

  test("every view fits a phone and a desktop, in light and dark, with nothing serious for axe-core", async () => {
    const page = await openPage(worker.url);
    const light = await backgroundOf(page);
    const views = {
      "": HOME,
      "item=1": BOOK.title,
      "q=dragon": "“dragon”",
      "item=1&view=top-users": BOOK.title,
      "view=users": "Whose list?",
      "user=reader-1": "User reader-1",
      "view=visitor&rated=5:1": VISITOR,
    };
    for (const [fragment, heading] of Object.entries(views)) {
      await visit(page, fragment, heading);
      expect(await accessFaults(page), fragment).toEqual([]);
    }
    expect(await backgroundOf(page)).not.toBe(light);
  });
});
