import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { accessFaults, backgroundOf, DESKTOP, openPage, PHONE, tabTo } from "../../explorer/browser.ts";
import { clickContents, MARKUP, markupContents, trained } from "../../explorer/models.ts";
import { dataFile, outside } from "../../support/environment.ts";
import { packedModel } from "../../support/models.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { reportOn } from "./reading.ts";
import { tunedRun } from "./runs.ts";

async function openReport(folder: string, options: Parameters<typeof openPage>[1] = {}) {
  return openPage(pathToFileURL((await reportOn(folder)).out).href, { offline: true, ...options });
}

/** A fifth of the ratings draws the same charts, with the same titles in them. */
const movieModel = () =>
  trained(dataFile("ml-latest-small/ratings.csv"), { items: dataFile("ml-latest-small/movies.csv"), sample: 0.2 });

/** With all the catalogue's columns, for the rated items and a tenth of the others. */
async function animeModel() {
  const [ratings, items] = [dataFile("anime-2020/animelist.csv"), join(await scratchFolder(), "anime.csv")];
  const rated = new Set(readFileSync(ratings, "utf8").match(/(?<=^\d+,)\d+/gm));
  const lines = gunzipSync(readFileSync(dataFile("anime-2020/anime.csv.gz")))
    .toString()
    .split("\n");
  writeFileSync(items, lines.filter((line, row) => row % 10 === 0 || rated.has(line.split(",")[0])).join("\n"));
  return trained(ratings, { items });
}

/** Runs in the page, and measures the text of every chart that is shown. */
function measureCharts() {
  const charts = [...document.querySelectorAll("svg")].filter((chart) => chart.checkVisibility());
  const faults = charts.flatMap((chart) => {
    const title = chart.closest("figure")?.querySelector("h3")?.textContent;
    const found = title && chart.ariaLabel === title ? [] : ["has no title"];
    for (const axis of ["x", "y"]) {
      if (!chart.querySelector(`[data-mark="${axis}-axis label"]`)?.textContent) found.push(`has no ${axis} label`);
    }
    const frame = chart.getBoundingClientRect();
    const texts = [...chart.querySelectorAll("text")].map((node) => ({
      text: node.textContent,
      box: node.getBoundingClientRect(),
    }));
    for (const [place, { text, box }] of texts.entries()) {
      const spill = Math.max(
        frame.left - box.left,
        box.right - frame.right,
        frame.top - box.top,
        box.bottom - frame.bottom,
      );
      if (spill > 0.5) found.push(`cuts off "${text}"`);
      if (box.height < 11) found.push(`has "${text}" too small to read`);
      for (const { text: other, box: near } of texts.slice(0, place)) {
        const overlaps =
          box.left < near.right && near.left < box.right && box.top < near.bottom && near.top < box.bottom;
        if (overlaps) found.push(`has "${text}" over "${other}"`);
      }
    }
    return found.map((fault) => `At ${innerWidth} pixels, ${title} ${fault}`);
  });
  return { charts: charts.length, faults };
}

async function expectClearCharts(page: Page, charts: number) {
  // The second font is among the widest that a reader's system may fall back on.
  for (const font of ["", "DejaVu Sans, Verdana"]) {
    await page.evaluate((family) => document.body.style.setProperty("font-family", family), font);
    for (const viewport of [PHONE, DESKTOP]) {
      await page.setViewportSize(viewport);
      expect(await page.evaluate(measureCharts), font).toEqual({ charts, faults: [] });
    }
  }
}

describe.skipIf(!outside.chromium)("a report in Chromium", () => {
  test.skipIf(!outside.data).each([
    ["ml-latest-small", 22, movieModel],
    ["anime-2020", 27, animeModel],
  ])("on %s has %d clear charts, and nothing serious for axe-core", async (_, charts, model) => {
    const page = await openReport(await model());
    await expectClearCharts(page, charts);
    expect(await accessFaults(page)).toEqual([]);
  });

  test("on a tuning run has clear charts, and follows the reader's scheme", async () => {
    const page = await openReport((await tunedRun()).folder);
    const light = await backgroundOf(page);
    await expectClearCharts(page, 23);
    expect(await accessFaults(page)).toEqual([]);
    expect(await backgroundOf(page)).not.toBe(light);
  });

  test("with no titles and no ratings works by the keyboard, with JavaScript off", async () => {
    const page = await openReport(await packedModel(clickContents()), { javaScriptEnabled: false });
    await expectClearCharts(page, 6);
    await tabTo(page, "The data");
    await page.keyboard.press("Enter");
    await page.waitForURL(/#the-data$/);
    const figures = page.locator("details table").first();
    expect(await figures.isVisible()).toBe(false);
    await tabTo(page, "Figures");
    await page.keyboard.press("Enter");
    await figures.waitFor();
    await tabTo(page, "The long tail of items");
    await page.goBack();
    expect(page.url()).not.toContain("#");
  });

  test("shows markup in titles, categories, columns and ids as text", async () => {
    const page = await openReport(await packedModel(markupContents()));
    expect(await page.locator("body :is(img, script, style, b)").count()).toBe(0);
    for (const place of ["td", "h3", ".ranked bdi", ".legend bdi", "svg text", "svg title"]) {
      const text = (await page.locator(place).allTextContents()).join();
      for (const markup of MARKUP) expect(text, place).toContain(place === "svg text" ? markup.slice(0, 12) : markup);
    }
    await expectClearCharts(page, 14);
  });
});
