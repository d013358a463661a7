// What an earlier release stored of live events opens: the store, a pulled file, and a browser's storage.
import { cp, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type LiveWorker, startLive, WITH_TOKEN } from "../events/support.ts";
import { inSeconds, signed } from "../http/fixture.ts";
import { cliJson } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { cardsIn, inBothBrowsers } from "../widget/browsers.ts";
import { personalLists, startSite, visitorIn, YES } from "../widget/site.ts";
import { signIn } from "../widget/support.ts";
import { type ExpectedEvents, fixtureFolders, nearly, readExpected } from "./fixture.ts";

// The first release had no live events.
const fixtures = fixtureFolders()
  .slice(1)
  .map((fixture) => ({ number: basename(fixture), folder: join(fixture, "live") }));

describe.each(fixtures)("fixture $number", ({ folder }) => {
  const { answers, resent, unpulled, browser } = readExpected<ExpectedEvents>(folder);
  let cwd: string;
  let worker: LiveWorker;

  beforeAll(async () => {
    cwd = await scratchFolder();
    await cp(folder, cwd, { recursive: true });
    // The frozen events must not expire as the years pass.
    const variables = { EVENT_RETENTION_DAYS: "36500", CORS_ORIGINS: "*" };
    worker = await startLive(join(cwd, "retrained"), { folder: join(cwd, "store"), variables });
  });
  afterAll(() => worker.stop());

  test("the store gives the same events, histories, lists and trends, and knows a duplicate", async () => {
    expect(answers).not.toEqual([]);
    for (const { path, answer } of answers) expect(await worker.get(path), path).toMatchObject(nearly(answer));
    expect(await worker.add([resent])).toMatchObject({ duplicates: 1 });
  });

  test("a pull goes on from the file's cursor", async () => {
    const pulled = await cliJson(["pull", "--url", worker.url, "--out", "pulled.jsonl"], { cwd, env: WITH_TOKEN });
    expect(pulled).toMatchObject({ added: unpulled });
    const lines = (await readFile(join(cwd, "pulled.jsonl"), "utf8")).trim().split("\n");
    expect(lines.map((line) => JSON.parse(line))).toEqual(await worker.stored());
  });

  inBothBrowsers((newProfile) => {
    test("the widget shows what each person had viewed, and is still the same visitor", async () => {
      const site = await startSite(worker, await newProfile());
      const stored = JSON.stringify(browser.storage).replaceAll("URL", site.url);
      // The frozen token must not expire as the years pass either.
      const { user, token: frozen } = JSON.parse(browser.storage["edge-als:1:URL/"]).visitor;
      const token = await signed({ sub: user, exp: inSeconds(600), visitor: true });
      const tab = await site.open(`<script>Object.assign(localStorage, ${stored.replace(frozen, token)})</script>`);
      async function expectHistory(attributes: string, items: string[]) {
        await tab.goto(site.page(personalLists(`${YES} ${attributes}`)));
        await cardsIn(tab, "recently-viewed").toEqual(items.map((item) => `Generated Café ${item}`).reverse());
        expect(await visitorIn(tab)).toBe(user);
      }
      await expectHistory("", browser.viewed);
      const { user: customer = "Zoë", viewed = [] } = browser.customer ?? {};
      await expectHistory(await signIn(customer), [...viewed, ...browser.viewed]);
    });
  });
});
