// What counts as a yes, and how far a no reaches.
import { expect, test } from "vitest";
import { PATIENCE } from "../explorer/browser.ts";
import { eventually, inBothBrowsers, storedIn } from "./browsers.ts";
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
const bestsellers = () => shared.worker.get("/v1/popular?limit=3");
const setConsent = (value: string) => `document.querySelector("edge-als-list").setAttribute("consent", "${value}")`;
/** As a banner repeats the answer that it has kept. */
const CALLED_ON_LOAD = '<script type="module">consent(true)</script>';
const FILL_STORAGE = `for (let size = 2 ** 21, key = 0; size >= 1; ) {
  try { localStorage.setItem(key++, "x".repeat(size)); } catch { size /= 2; }
}
try { for (;;) localStorage[0] += "x"; } catch {}`;

/** Each way to say no, with a way to say yes again. */
const WITHDRAWALS = {
  "consent(false)": { no: (tab) => tab.evaluate("consent(false)"), yes: (tab) => tab.evaluate("consent(true)") },
  "forget()": { no: (tab) => tab.evaluate("forget()"), yes: (tab) => tab.evaluate("consent(true)") },
  "taking the attribute away": {
    no: (tab) => tab.evaluate('document.querySelector("edge-als-list").removeAttribute("consent")'),
    yes: (tab) => tab.evaluate(setConsent("true")),
  },
  "a page that says no": {
    no: (tab, site) => tab.goto(site.page(personalLists(NO))),
    yes: (tab, site) => tab.goto(site.page(personalLists(YES))),
  },
};

inBothBrowsers((newProfile) => {
  const newSite = async () => startSite(shared.worker, await newProfile());

  test('only consent="true" is a yes, and a value that looks like one gets a warning', async () => {
    const site = await newSite();
    const tab = await site.open("");
    const customer = await signIn("c10");
    const suspects = ["consent", 'consent=""', 'consent="1"', 'consent="yes"', 'consent="TRUE"'];
    for (const attribute of [...suspects, NO, 'consent="null"', ""]) {
      tab.messages.length = 0;
      await tab.goto(site.page(personalLists(`item="strap1" ${attribute} ${customer}`)));
      await track(tab, "camera1");
      await expectForYou(tab, await bestsellers());
      const warnings = () => tab.messages.filter((text) => text.includes('A yes is consent="true"')).length;
      await expect.poll(warnings, PATIENCE).toBe(suspects.includes(attribute) ? 1 : 0);
    }
    for (const answer of ["", '"true"', "1"]) await tab.evaluate(`consent(${answer}); track({ item: "camera1" })`);
    expect([await storedIn(tab), site.calls.filter(({ token }) => token)]).toEqual([{}, []]);
    await tab.goto(site.page(personalLists(`item="camera2" ${YES} ${customer}`)));
    await site.expectSent("camera2");
  });

  test.for(Object.keys(WITHDRAWALS))("%s stops the other tabs, until a new yes", async (way) => {
    const [site, { no, yes }] = [await newSite(), WITHDRAWALS[way]];
    const other = await site.open(personalLists(YES));
    await view(other, "camera1");
    await site.expectSent("camera1");
    const [called, acting] = [await site.open(personalLists() + CALLED_ON_LOAD), await site.open(personalLists(YES))];
    for (const tab of [called, acting]) await expectViewed(tab, "camera1");
    await no(acting, site);
    for (const tab of [other, called]) {
      await expectViewed(tab);
      await expectForYou(tab, await bestsellers());
    }
    for (const tab of [other, called, acting]) await idle(tab);
    const start = site.calls.length;
    for (const tab of [other, called]) {
      await track(tab, "camera2");
      expect(await tab.evaluate("visitorToken()")).toBeUndefined();
    }
    await called.goto(site.page(""));
    expect(site.calls.slice(start).filter(({ token, route }) => token || route.includes("visitors"))).toEqual([]);
    await yes(acting, site);
    await visitorIn(other);
    await view(other, "camera3");
    await site.expectSent("camera1", "camera3");
    await expectViewed(other, "camera3", ...(way === "forget()" ? [] : ["camera1"]));
  });

  test.for([
    { from: "the back/forward cache", isRestored: true },
    { from: "the HTTP cache", isRestored: false },
  ])("a page that comes back from $from after a no stays stopped", GOING_BACK, async ({ isRestored }) => {
    const site = await newSite();
    // A message for a page in the back/forward cache throws it out.
    const listener = '<script>const channel = new BroadcastChannel("a"); channel.onmessage = () => {}</script>';
    const tab = await site.open(personalLists(`item="camera1" ${YES}`) + listener, { "Cache-Control": "max-age=600" });
    for (const way of ["a page that says no", "forget()"]) {
      await view(tab, "strap1");
      await goTo(tab, site.page(personalLists(way === "forget()" ? "" : NO)));
      if (way === "forget()") await tab.evaluate("forget()");
      if (!isRestored) await tab.evaluate('new BroadcastChannel("a").postMessage(0)');
      site.calls.length = 0;
      await goBack(tab, { isRestored });
      await track(tab, "camera2");
      await expectViewed(tab);
      await expectForYou(tab, await bestsellers());
      expect(site.calls.filter(({ route }) => /events|visitors/.test(route))).toEqual([]);
      await tab.evaluate("consent(true)");
      await site.expectSent("camera1");
    }
  });

  test("a yes in a page that was written before the no is not a new one", async () => {
    const site = await newSite();
    const cached = site.page(personalLists(`item="camera1" ${YES}`), { "Cache-Control": "max-age=600" });
    const tab = await site.open("");
    await tab.goto(cached);
    await site.expectSent("camera1");
    // This page's lists come late, as on a slow network.
    const slow = await site.open("");
    await tab.goto(site.page(personalLists(NO)));
    await eventually(slow, "JSON.stringify(localStorage)").not.toContain('state\\":4');
    await slow.evaluate(`document.body.innerHTML = ${JSON.stringify(personalLists(`item="camera2" ${YES}`))}`);
    await tab.goto(cached);
    for (const stale of [tab, slow]) {
      await expectForYou(stale, await bestsellers());
      expect(await stale.evaluate("visitorToken()")).toBeUndefined();
    }
    for (const stale of [tab, slow]) await stale.goto(site.page(""));
    await tab.goto(site.page(personalLists(`item="camera3" ${YES}`)));
    await site.expectSent("camera1", "camera3");
  });

  test("events that are queued, under way or due to be retried go with the consent", async () => {
    const site = await newSite();
    const user = crypto.randomUUID();
    const lists = `<edge-als-list kind="trending" ${YES} ${await signIn(user)}></edge-als-list>`;
    // These tabs hear nothing of the others, as if frozen, and their timers wait to be run.
    const frozen = `<script>
      addEventListener("storage", (event) => event.stopImmediatePropagation());
      const timers = [];
      window.setTimeout = (run) => timers.push(run);
      const runTimers = () => timers.splice(0).forEach((run) => run());
    </script>`;
    const [closing, retrying] = [await site.open(frozen + lists), await site.open(frozen + lists)];
    const [posting, acting] = [await site.open(lists), await site.open(lists)];
    const held = Promise.withResolvers();
    site.fault = ({ body }) => (body.includes("camera1") ? 503 : body.includes("camera2") && held.promise);
    await track(retrying, "camera1");
    await retrying.evaluate("runTimers()");
    await eventually(retrying, "timers.length").toBe(1);
    await track(posting, "camera2");
    await site.expectSent("camera1", "camera2");
    await track(closing, "camera3");

    // The post that was under way reaches the store after the erasure.
    const forgetting = acting.evaluate("forget()");
    await expect.poll(() => site.callsTo(`DELETE /v1/users/${user}`)[0]?.isClosed, PATIENCE).toBe(true);
    held.resolve();
    await forgetting;
    site.fault = undefined;
    // Not even a new yes brings them back.
    await acting.evaluate("consent(true)");
    const answer = JSON.stringify(Object.entries(await storedIn(acting)).find(([key]) => key.endsWith("#consent")));
    for (const tab of [retrying, closing])
      await eventually(tab, `(([key, text]) => localStorage[key] === text)(${answer})`).toBe(true);
    await retrying.evaluate("runTimers()");
    await closing.goto(site.page(""));
    await track(retrying, "camera4");
    await retrying.evaluate("runTimers()");
    await site.expectSent("camera1", "camera2", "camera4");
    await expect.poll(() => shared.worker.history(user), PATIENCE).toEqual({ camera4: expect.anything() });
  });

  test("a token that comes after forget() is not kept or used", async () => {
    const [site, held] = [await newSite(), Promise.withResolvers()];
    site.fault = ({ route }) => route === "POST /v1/visitors" && held.promise;
    const [waiting, acting] = [await site.open(personalLists(`item="camera1" ${YES}`)), await site.open("")];
    await expect.poll(() => site.callsTo("POST /v1/visitors").length, PATIENCE).toBe(1);
    await acting.evaluate("forget()");
    await expectForYou(waiting, await shared.worker.get("/v1/popular?limit=3&exclude=camera1"));
    held.resolve();
    // The list that waited for the token goes on to ask for the bestsellers.
    await expect.poll(() => site.callsTo("POST /v1/recommendations").length, PATIENCE).toBe(2);
    expect([Object.keys(await storedIn(waiting)), site.sentItems()]).toEqual([
      [expect.stringMatching(/#consent$/)],
      [],
    ]);
  });

  test("after forget(), a yes that the site only repeats is none, and one that follows its no is", async () => {
    const site = await newSite();
    const customer = await signIn(crypto.randomUUID());
    const pages = {
      attribute: (item) => personalLists(`item="${item}" ${YES} ${customer}`),
      call: (item) => personalLists(`item="${item}" ${customer}`) + CALLED_ON_LOAD,
      "call over a no": (item) => personalLists(`item="${item}" ${NO} ${customer}`) + CALLED_ON_LOAD,
    };
    const tab = await site.open(personalLists(`${YES} ${customer}`));
    /** By a real click, which must not pass for the visitor's yes on the next page. */
    async function follow(html: string) {
      await tab.evaluate(`document.body.innerHTML = '<a href="${site.page(html)}">Next</a>'`);
      await Promise.all([tab.waitForNavigation(), tab.click("a")]);
    }
    await tab.evaluate("forget()");
    await idle(tab);
    site.calls.length = 0;
    for (const page of Object.values(pages)) {
      await follow(page("strap1"));
      await expectForYou(tab, await bestsellers());
    }
    expect(site.calls.filter(({ token }) => token)).toEqual([]);
    await follow(pages.attribute("camera1"));
    await site.expectSent("camera1");

    await tab.evaluate("forget()");
    await follow('<script type="module">consent(false)</script>');
    await follow(pages.attribute("strap1"));
    await follow(pages.call("camera2"));
    await site.expectSent("camera1", "camera2");
  });

  test("where storage is blocked or full, no visitor is made and no event sent, and the history lasts for the page", async () => {
    const site = await newSite();
    const blocked = (attributes) =>
      site.open(personalLists(attributes), { "Content-Security-Policy": "sandbox allow-scripts" });
    const full = (attributes) => site.open(`<script>${FILL_STORAGE}</script>${personalLists(attributes)}`);
    const after = await shared.worker.send("/v1/recommendations", { history: [{ item: "saga5-2" }], limit: 3 });
    for (const open of [blocked, full]) {
      const [visitor, customer] = [await open(YES), await open(`${YES} ${await signIn("new")}`)];
      for (const tab of [visitor, customer]) {
        await view(tab, "saga5-2");
        await expectForYou(tab, after);
      }
      await visitor.evaluate("forget()");
      await expectViewed(visitor);
    }
    expect(site.calls.filter(({ route }) => /events|visitors/.test(route))).toEqual([]);
  });

  test("storage that fills after a yes takes no visitor, and still takes the no", async () => {
    const site = await newSite();
    const acting = await site.open(`<edge-als-list kind="trending" ${YES}></edge-als-list>`);
    await acting.evaluate(FILL_STORAGE);
    const other = await site.open(personalLists(YES));
    await view(other, "camera1");
    await acting.evaluate("consent(false)");
    await expectViewed(other);
    expect(site.calls.filter(({ route }) => /events|visitors/.test(route))).toEqual([]);
  });
});
