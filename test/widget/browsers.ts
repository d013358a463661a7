// Drives Chromium and Firefox alike, with their back/forward caches on and no name resolved.
import { type Browser, type LaunchOptions, launch, type Page } from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { PATIENCE } from "../explorer/browser.ts";
import { outside } from "../support/environment.ts";

const BROWSERS: Record<string, LaunchOptions> = {
  Chromium: {
    executablePath: outside.chromium,
    headless: outside.chromium?.includes("headless-shell") ? "shell" : true,
    args: [
      // As root it does not start with its sandbox.
      "--no-sandbox",
      "--enable-bfcache",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  },
  Firefox: {
    browser: "firefox",
    executablePath: outside.firefox,
    extraPrefsFirefox: { "network.dns.disabled": true, "network.proxy.type": 0 },
  },
};

export type Tab = Page & { messages: string[] };

/** Opens a tab. Those of one test share their storage, and the test fails if a script in any of them throws. */
export type TabOpener = (url: string) => Promise<Tab>;

/** Declares the tests once for each browser. `newProfile` gives a test a browser that has seen nothing. */
export function inBothBrowsers(declare: (newProfile: () => Promise<TabOpener>) => void) {
  for (const [name, options] of Object.entries(BROWSERS)) {
    describe.skipIf(!options.executablePath)(`in ${name}`, () => {
      let browser: Browser;
      beforeAll(async () => {
        browser = await launch({ ...options, timeout: 120_000 });
      });
      afterAll(() => browser.close());
      declare(() => profileIn(browser));
    });
  }
}

async function profileIn(browser: Browser): Promise<TabOpener> {
  const [context, errors] = [await browser.createBrowserContext(), []];
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  return async (url) => {
    const tab = Object.assign(await context.newPage(), { messages: [] });
    tab.on("console", (message) => tab.messages.push(message.text()));
    // Firefox reports a request that a navigation cut short as an error of the page.
    tab.on("pageerror", (error) => /CORS request did not succeed/.test(String(error)) || errors.push(String(error)));
    await tab.goto(url);
    return tab;
  };
}

/** Asks the page until it gives the expected value, across navigations. */
export const eventually = (tab: Page, expression: string) => expect.poll(() => tab.evaluate(expression), PATIENCE);

/** The titles on a list's cards, once it has loaded. */
export const cardsIn = (tab: Page, kind: string) =>
  eventually(
    tab,
    `(({ dataset, shadowRoot }) => /ready|empty/.test(dataset.state) &&
      [...shadowRoot.querySelectorAll("[part=title]")].map(({ textContent }) => textContent)
    )(document.querySelector("[kind=${kind}]"))`,
  );

export const storedIn = async (tab: Page): Promise<Record<string, string>> =>
  JSON.parse(await tab.evaluate("JSON.stringify(localStorage)"));
