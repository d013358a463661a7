import { expect, onTestFinished, test } from "vitest";
import { BOOKS } from "../../scripts/data/demo/catalogue.ts";
import { SERVING, startServer } from "../deploy/support.ts";
import { accessFaults, openPage, PATIENCE } from "../explorer/browser.ts";
import { CLI } from "../support/cli.ts";
import { outside } from "../support/environment.ts";
import { scratchFolder } from "../support/scratch.ts";
import { expectGone, memoryOf, titlesIn } from "./support.ts";

test.skipIf(!outside.chromium)(
  "in the shop that `start` serves, views, a cart and an order change the rows",
  async () => {
    const server = await startServer([process.execPath, CLI, "start", "--port", "0"], {
      cwd: await scratchFolder(),
      ready: SERVING,
    });
    onTestFinished(server.interrupt);
    const page = await openPage(/http:\S+/.exec(server.output())[0]);
    const events = async () => (await (await fetch(`${server.url}/v1/events`)).json()).events;
    const row = async (kind: string) => {
      await page.locator(`[kind=${kind}][data-state=ready]`).waitFor();
      return (await titlesIn(page, `[kind=${kind}]`)).map((title) => BOOKS.find((book) => book.title === title));
    };
    const follow = (role: "link" | "button", name: string) =>
      Promise.all([page.waitForEvent("load"), page.getByRole(role, { name }).first().click()]);
    const bakingIn = async (kind: string) =>
      (await row(kind)).filter(({ categories }) => categories.includes("Baking"));
    const expectAccessible = async () => expect(await accessFaults(page, { onlySerious: false })).toEqual([]);

    expect((await bakingIn("for-you")).length).toBeLessThan(3);
    await expectAccessible();
    await follow("button", "Yes, personalise");
    await follow("link", "Baking");
    const [first] = await row("for-you");
    await follow("link", first.title);
    const [second] = await row("together");
    await follow("link", second.title);
    expect(await row("recently-viewed")).toEqual([first]);
    await expectAccessible();
    await follow("link", "The Generated Bookshop");
    expect((await bakingIn("for-you")).length).toBeGreaterThan(4);
    expect(await row("recently-viewed")).toEqual([second, first]);
    await expectGone(page, "[kind=buy-again]");

    await follow("link", second.title);
    await follow("button", "Add to cart");
    expect((await bakingIn("together")).length).toBeGreaterThan(4);
    await expectAccessible();
    await follow("button", "Place a pretend order");
    expect(await row("buy-again")).toEqual([second]);
    await expect
      .poll(async () => new Set((await events()).map(({ type }) => type)), PATIENCE)
      .toEqual(new Set(["view", "click", "cart"]));

    await follow("button", "Forget me");
    await expectGone(page, "[kind=buy-again]");
    expect([await events(), await memoryOf(page)]).toEqual([[], {}]);
    await expectAccessible();
  },
);
