// Whose history the browser keeps and shows, and when it drops one.
import { expect, test } from "vitest";
import { PATIENCE } from "../explorer/browser.ts";
import { cardsIn, eventually, inBothBrowsers, storedIn, type Tab } from "./browsers.ts";
import {
  expectForYou,
  expectViewed,
  GOING_BACK,
  goBack,
  goTo,
  idle,
  NO,
  personalLists,
  startSite,
  track,
  view,
  visitorIn,
  workerForFile,
  YES,
} from "./site.ts";
import { signIn } from "./support.ts";

const shared = workerForFile();
const after = (...items: string[]) =>
  shared.worker.send("/v1/recommendations", { history: items.map((item) => ({ item, type: "view" })), limit: 3 });
const storedText = async (tab: Tab) => JSON.stringify(await storedIn(tab));
const eventsOf = async (user: string) =>
  (await shared.worker.stored()).filter((event) => event.user === user).map(({ item }) => item);
const expectStored = (user: string, ...items: string[]) => expect.poll(() => eventsOf(user), PATIENCE).toEqual(items);

/** A customer whom neither the model nor another test knows. */
async function newCustomer() {
  const user = `${crypto.randomUUID()}@example.com`;
  return { user, attributes: await signIn(user) };
}

inBothBrowsers((newProfile) => {
  const newSite = async () => startSite(shared.worker, await newProfile());

  test("each customer has a history of their own, which starts with what they did before signing in", async () => {
    const [site, ann, bob] = [await newSite(), await newCustomer(), await newCustomer()];
    const tab = await site.open(personalLists(YES));
    await view(tab, "camera1");
    const first = await visitorIn(tab);
    await expectStored(first, "camera1");

    await tab.goto(site.page(personalLists(`${YES} ${ann.attributes}`)));
    await expectViewed(tab, "camera1");
    expect(await visitorIn(tab)).toBe(first);
    await view(tab, "camera2");
    await track(tab, "camera3", "purchase");
    await expectStored(ann.user, "camera2");
    await idle(tab);

    for (const next of [bob.attributes, ""]) {
      site.calls.length = 0;
      await tab.goto(site.page(personalLists(`${YES} ${next}`)));
      await expectForYou(tab, await after());
      await expectViewed(tab);
      await cardsIn(tab, "buy-again").toEqual([]);
      await view(tab, next ? "strap1" : "strap2");
      await expectViewed(tab, next ? "strap1" : "strap2");
      expect(site.calls.filter(({ body }) => body.includes("camera"))).toEqual([]);
    }
    expect(await visitorIn(tab)).not.toBe(first);

    await tab.goto(site.page(personalLists(`${YES} ${ann.attributes}`)));
    await expectViewed(tab, "strap2", "camera2", "camera1");
    for (const { user, attributes } of [ann, bob]) {
      for (const secret of [user.slice(0, 8), "example", attributes.slice(-20, -1)]) {
        expect(await storedText(tab)).not.toContain(secret);
      }
    }
  });

  test("when the customer changes on an open page, the first one's cards go before the next list comes", async () => {
    const [site, ann, bob] = [await newSite(), await newCustomer(), await newCustomer()];
    const tab = await site.open(personalLists(`${YES} ${ann.attributes}`));
    await view(tab, "saga5-2");
    await expectForYou(tab, await after("saga5-2"));
    const held = Promise.withResolvers();
    site.fault = () => held.promise;
    const [, token] = /token="(.+)"/.exec(bob.attributes);
    await tab.evaluate(`for (const entry of Object.entries(${JSON.stringify({ user: bob.user, token })}))
      document.querySelector("edge-als-list").setAttribute(...entry)`);
    const titles = '[...document.querySelectorAll("edge-als-list")].map(({ shadowRoot }) => shadowRoot.textContent)';
    expect(await tab.evaluate(titles)).toEqual(["", "", ""]);
    held.resolve();
    await expectForYou(tab, await after());
  });

  test.for([
    { who: "visitor", on: "the next page", hours: 0 },
    { who: "visitor", on: "the open page", hours: 0 },
    { who: "customer", on: "the next page", hours: 48 },
    { who: "customer", on: "the open page", hours: -48 },
    { who: "customer", on: "a restored page", hours: 0 },
  ])(
    "a $who whom the owner erases has no past on $on, with the clock $hours hours out",
    GOING_BACK,
    async ({ who, on, hours }) => {
      const [site, customer] = [await newSite(), who === "customer" ? await newCustomer() : undefined];
      const clock = `<script>{ const { now } = Date; Date.now = () => now() + ${hours} * 3600000 }</script>`;
      const page = (attributes = "") => clock + personalLists(`${YES} ${customer?.attributes ?? ""} ${attributes}`);
      const tab = await site.open(page());
      // The second erasure must be told from the first.
      for (const [past, present] of [
        ["camera1", "saga5-2"],
        ["saga5-2", "saga1-3"],
      ]) {
        await view(tab, past);
        await track(tab, "oddment3", "purchase");
        const user = customer?.user ?? (await visitorIn(tab));
        await expect.poll(() => eventsOf(user), PATIENCE).toHaveLength(past === "camera1" ? 1 : 2);
        await idle(tab);
        if (on === "a restored page") await goTo(tab, site.page(""));
        await shared.worker.erase(user);
        site.calls.length = 0;
        if (on === "a restored page") await goBack(tab, { isRestored: true });
        if (on === "the next page") await tab.goto(site.page(page(`item="${present}"`)));
        else await track(tab, present);
        await expectViewed(tab, present);
        await cardsIn(tab, "buy-again").toEqual([]);
        await expectForYou(tab, await after(present));
        await expectStored(customer?.user ?? (await visitorIn(tab)), present);
        const traces = new RegExp(`${past}|oddment3`);
        expect(site.calls.filter(({ body }) => traces.test(body))).toEqual([]);
        expect(await storedText(tab)).not.toMatch(traces);
        await goTo(tab, site.page(page()));
        await expectViewed(tab, present);
      }
    },
  );

  test("an erased visitor's history goes on a page with no personal list, and is not handed to a customer", async () => {
    const [site, { attributes }] = [await newSite(), await newCustomer()];
    const tab = await site.open("");
    for (const next of ["", attributes]) {
      await tab.goto(site.page(personalLists(YES)));
      await view(tab, "camera1");
      const visitor = await visitorIn(tab);
      await tab.goto(site.page(""));
      await shared.worker.erase(visitor);
      await tab.goto(site.page(`<edge-als-list kind="trending" ${YES} ${next}></edge-als-list>`));
      await expect.poll(() => storedText(tab), PATIENCE).not.toMatch(/camera1|token/);
    }
  });

  test("while the store cannot say who was erased, the history is kept, but neither shown nor sent", async () => {
    const [site, { attributes }] = [await newSite(), await newCustomer()];
    const tab = await site.open("");
    for (const who of [attributes, ""]) {
      await tab.goto(site.page(personalLists(`${YES} ${who}`)));
      await view(tab, "camera1");
      await site.expectSent("camera1");
      site.fault = ({ route }) => route.startsWith("GET /v1/users/") && 503;
      site.calls.length = 0;
      await tab.goto(site.page(personalLists(`${YES} ${who} item="saga5-2"`)));
      await expectViewed(tab, "saga5-2");
      await expectForYou(tab, await after("saga5-2"));
      await site.expectSent("saga5-2");
      expect(site.calls.filter(({ body }) => body.includes("camera1"))).toEqual([]);
      site.fault = undefined;
      await tab.goto(site.page(personalLists(`${YES} ${who}`)));
      await expectViewed(tab, "saga5-2", "camera1");
      await idle(tab);
      site.calls.length = 0;
    }
  });

  test("forget() needs no consent, erases every visitor that the browser has been, and can be called again", async () => {
    const [site, ann] = [await newSite(), await newCustomer()];
    const [tab, users] = [await site.open(""), [ann.user]];
    for (const item of ["camera1", "camera2", "camera3"]) {
      await tab.goto(site.page(personalLists(`${YES} item="${item}"`)));
      users.push(await visitorIn(tab));
      await expectStored(users.at(-1), item);
      if (item === "camera3") break;
      await tab.goto(site.page(personalLists(`${YES} ${ann.attributes}`)));
      await cardsIn(tab, "recently-viewed").toContain(`The ${item}`);
    }
    await shared.worker.add([{ user: ann.user, item: "camera4" }]);
    await tab.goto(site.page(personalLists(`${NO} ${ann.attributes}`)));
    site.fault = ({ route }) => route === `DELETE /v1/users/${users[1]}` && 503;
    await expect(tab.evaluate("forget()")).rejects.toThrow("503");
    await eventually(tab, "JSON.stringify(localStorage)").not.toContain("camera");
    await expect.poll(() => Promise.all(users.map(eventsOf)), PATIENCE).toEqual([[], ["camera1"], [], []]);
    site.fault = undefined;
    await tab.reload();
    await tab.evaluate("forget()");
    expect(await eventsOf(users[1])).toEqual([]);
    expect(Object.keys(await storedIn(tab))).toEqual([`edge-als:1:${site.url}/#consent`]);
  });
});
