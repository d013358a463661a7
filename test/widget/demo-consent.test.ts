import { afterAll, beforeAll, expect, test } from "vitest";
import { BOOKS } from "../../scripts/data/demo/catalogue.ts";
import { SERVING, startServer } from "../deploy/support.ts";
import { PATIENCE } from "../explorer/browser.ts";
import { CLI } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { cardsIn, eventually, inBothBrowsers, type Tab } from "./browsers.ts";
import { relayTo } from "./site.ts";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  const cwd = await scratchFolder();
  server = await startServer([process.execPath, CLI, "start", "--port", "0"], { cwd, ready: SERVING });
});
afterAll(() => server.interrupt());

const storedItems = async () => (await (await fetch(`${server.url}/v1/events`)).json()).events.map(({ item }) => item);
const textOf = (tab: Tab) => eventually(tab, 'document.readyState === "complete" && document.body.innerText');

async function press(tab: Tab, name: string) {
  await tab.bringToFront();
  await tab.click(`button::-p-text(${name})`);
}

inBothBrowsers((newProfile) => {
  test("in the demo shop, a visitor withdraws, is told that forgetting failed, and is then forgotten", async () => {
    const [openTab, shop, [first, second]] = [await newProfile(), await relayTo(server.url), BOOKS];
    const tab = await openTab(`${shop.url}/shop`);
    await press(tab, "Yes, personalise");
    await textOf(tab).toContain("Stop personalising");
    await tab.goto(`${shop.url}/shop/books/${first.id}`);
    await expect.poll(storedItems, PATIENCE).toEqual([first.id]);
    const other = await openTab(`${shop.url}/shop`);
    await cardsIn(other, "recently-viewed").toEqual([first.title]);

    await press(tab, "Stop personalising");
    await textOf(tab).toContain("Yes, personalise");
    await cardsIn(other, "recently-viewed").toEqual([]);
    await tab.goto(`${shop.url}/shop/books/${second.id}`);

    shop.fault = ({ route }) => route.startsWith("DELETE") && 503;
    await press(tab, "Forget me");
    await textOf(tab).toContain("We could not forget you");
    expect(await storedItems()).toEqual([first.id]);
    shop.fault = undefined;
    await press(tab, "Forget me");
    await textOf(tab).toMatch(/^(?!.*could not).*You are forgotten/s);
    expect(await storedItems()).toEqual([]);

    await press(tab, "Yes, personalise");
    await textOf(tab).toContain("Stop personalising");
    await expect.poll(storedItems, PATIENCE).toEqual([second.id]);
    await press(tab, "Forget me");
    await textOf(tab).toContain("You are forgotten");
    expect(await storedItems()).toEqual([]);
  });
});
