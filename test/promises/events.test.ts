// What an earlier release stored of live events opens: the store, a pulled file, and a browser's storage.
import { cp, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type LiveWorker, startLive, WITH_TOKEN } from "../events/support.ts";
import { openPage, PATIENCE } from "../explorer/browser.ts";
import { cliJson } from "../support/cli.ts";
import { outside } from "../support/environment.ts";
import { scratchFolder } from "../support/scratch.ts";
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
    const variables = { EVENT_RETENTION_DAYS: "36500" };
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

  test.skipIf(!outside.chromium)("the widget shows what the browser had viewed", async () => {
    const page = await openPage(`${worker.url}/openapi.json`, { refusals: [401, 404] });
    await page.evaluate(
      (storage) => {
        Object.assign(localStorage, storage);
        document.body.innerHTML = '<edge-als-list kind="recently-viewed" consent="true"></edge-als-list>';
      },
      JSON.parse(JSON.stringify(browser.storage).replaceAll("URL", worker.url)),
    );
    await page.evaluate('import("/edge-als.js").then(() => {})');
    const titles = browser.viewed.map((item) => `Generated Café ${item}`).reverse();
    await expect.poll(() => page.locator("[part=title]").allTextContents(), PATIENCE).toEqual(titles);
  });
});
