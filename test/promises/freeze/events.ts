// The event store, a pulled file, a retrained model and a browser's storage, after a little of everything.
import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { retrain } from "../../../scripts/deploy/events/retrain.ts";
import { silent } from "../../../scripts/shared/progress.ts";
import { crowd, type LiveWorker, OWNER, startLive, WITH_TOKEN } from "../../events/support.ts";
import { bearer, inSeconds, post, signed } from "../../http/fixture.ts";
import { outside } from "../../support/environment.ts";
import { dayOf } from "../../support/shop.ts";
import { type ExpectedEvents, writeExpected } from "../fixture.ts";

const RETRAINED_ON = [
  { user: "1", item: "7", type: "purchase", quantity: 2, order: "o-1", time: dayOf(50), id: "o-1-1" },
  { user: "Ann@example.com", item: "2", type: "view", time: dayOf(51) },
  { user: "Ann@example.com", item: "3", type: "cart", time: dayOf(52) },
  { user: "visitor", item: "4", type: "view", time: dayOf(52) },
  { user: "2", item: "9", type: "view", time: dayOf(52) },
  { user: "4", item: "1", type: "dislike", time: dayOf(52) },
];
const LATER = [
  { user: "1", item: "8", type: "purchase", time: dayOf(53), id: "o-2-1" },
  { user: "Zoë", item: "5", type: "rate", rating: 4, time: dayOf(53) },
  ...crowd("6", 5).map((event) => ({ ...event, time: dayOf(54) })),
];
const BROWSED = { customer: { user: "Zoë", viewed: ["9", "10"] }, viewed: ["11", "12"] };
const QUESTIONS = [
  "/v1/events",
  ...["1", "ann@example.com", "Zoë"].map((user) => `/v1/users/${user}/ratings`),
  ...["1", "2", "3", "visitor", "Zoë"].map((user) => `/v1/users/${user}/recommendations?limit=3`),
  "/v1/users/3/erasure",
  "/v1/users/4/recommendations?includeSeen=true&limit=100",
  "/v1/items/1/top-users?limit=5",
  "/v1/trending?limit=3",
];

/** What the widget keeps after a customer and then a visitor have viewed items, with `URL` for the Worker's address. */
async function browserStorage({ url }: LiveWorker) {
  const browser = await chromium.launch({ executablePath: outside.chromium });
  try {
    const page = await browser.newPage();
    const { user, viewed } = BROWSED.customer;
    const token = await signed({ sub: user, exp: inSeconds(600) });
    for (const [attributes, items] of [
      [`user="${user}" token="${token}"`, viewed],
      ["", BROWSED.viewed],
    ]) {
      await page.goto(`${url}/openapi.json`);
      await page.evaluate(`import("/edge-als.js").then(({ track }) => {
        document.body.innerHTML = '<edge-als-list consent="true" ${attributes}></edge-als-list>';
        for (const item of ${JSON.stringify(items)}) track({ item });
      })`);
    }
    await page.waitForFunction(() => Object.values(localStorage).join().includes("token"));
    return JSON.parse((await page.evaluate(() => JSON.stringify(localStorage))).replaceAll(url, "URL"));
  } finally {
    await browser.close();
  }
}

/** `models` has the fixture's model of a shop, and its orders. */
export async function freezeEvents(models: string, folder: string) {
  await mkdir(folder);
  const worker = await startLive(join(models, "shop"), { folder: join(folder, "store") });
  try {
    await worker.add(RETRAINED_ON);
    await worker.erase("2");
    await worker.send("/v1/users/Ann@example.com/join", { visitor: "visitor" });
    await retrain({
      ...{ url: worker.url, token: WITH_TOKEN.API_TOKEN, ratings: join(models, "orders.csv"), force: true },
      ...{ pulled: join(folder, "pulled.jsonl"), out: join(folder, "retrained"), allowsLosses: true },
      ...{ reading: {}, settings: {}, validate: true, reporter: silent },
      onStore: async (work) => work(await worker.store(), {}),
    });
    await worker.add(LATER);
    await worker.erase("3");
    const visitors = ["first", "capped"];
    for (const user of visitors) {
      const token = await signed({ sub: user, exp: inSeconds(600), visitor: true });
      const headers = { ...bearer(token), "CF-Connecting-IP": "203.0.113.9" };
      await worker.json("/v1/events", post({ user, item: "10", type: "view" }, headers));
    }
    await worker.mergeTrends();
    const answers = [];
    for (const path of QUESTIONS) answers.push({ path, answer: await worker.json(path, { headers: OWNER }) });
    const other = await startLive(join(models, "shop"));
    const storage = await browserStorage(other).finally(other.stop);
    const expected: ExpectedEvents = {
      answers,
      resent: LATER[0],
      unpulled: LATER.length + visitors.length,
      browser: { storage, ...BROWSED },
    };
    await writeExpected(folder, expected);
  } finally {
    await worker.stop();
  }
  // SQLite makes its shared-memory files anew.
  for (const file of await readdir(folder, { recursive: true }))
    if (file.endsWith("-shm")) await rm(join(folder, file));
}
