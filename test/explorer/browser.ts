// Drives Chromium, for the tests of the explorer, the widget and the report.
import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { outside } from "../support/environment.ts";

export const PHONE = { width: 375, height: 740 };
export const DESKTOP = { width: 1440, height: 900 };

/** How long the page may take to show what a test waits for. */
export const PATIENCE = { timeout: 20_000 };

let launching: Promise<Browser> | undefined;
afterAll(async () => (await launching)?.close());

interface Options extends BrowserContextOptions {
  /** Statuses that the test provokes. Chromium logs each refused request as an error. */
  refusals?: number[];
  /** Messages on the console that the test provokes. */
  expected?: RegExp;
  /** Another server on loopback that the page may ask. */
  also?: string;
  /** Runs before the page is loaded. */
  prepare?: (page: Page) => unknown;
}

/** A fresh tab. The test fails if the page logs an error, opens a dialog, or asks another host for anything. */
export async function openPage(url: string, { refusals = [], expected, also, prepare, ...options }: Options = {}) {
  launching ??= chromium.launch({ executablePath: outside.chromium });
  const context = await (await launching).newContext({ viewport: DESKTOP, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(PATIENCE.timeout);
  const problems: string[] = [];
  page.on("console", (message) => {
    const provoked =
      refusals.some((status) => message.text().includes(`a status of ${status}`)) || expected?.test(message.text());
    if (["error", "warning"].includes(message.type()) && !provoked) problems.push(message.text());
  });
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("dialog", (dialog) => {
    problems.push(`A dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  const own = url.startsWith("file:") ? url : `${new URL(url).origin}/`;
  page.on(
    "request",
    (request) =>
      [own, `${also}/`].some((start) => request.url().startsWith(start)) ||
      problems.push(`A request for ${request.url()}`),
  );
  onTestFinished(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  await prepare?.(page);
  await page.goto(url);
  return page;
}

/** What axe-core finds, and any sideways scrolling: on a light desktop, then on a dark phone. */
export async function accessFaults(page: Page, { onlySerious = true } = {}) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const faults: string[] = [];
  for (const [colorScheme, viewport] of [
    ["light", DESKTOP],
    ["dark", PHONE],
  ] as const) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    faults.push(...(await page.evaluate(faultsInPage, onlySerious)).map((fault) => `${colorScheme}: ${fault}`));
  }
  return faults;
}

async function faultsInPage(onlySerious: boolean) {
  const checker = (window as unknown as { axe: typeof axe }).axe;
  const { violations } = await checker.run({ resultTypes: ["violations"], preload: false });
  const serious = violations.filter(({ impact }) => !onlySerious || impact === "serious" || impact === "critical");
  const { scrollWidth, clientWidth } = document.documentElement;
  return [
    ...serious.map(({ id, nodes }) => `${id} at ${nodes[0].html.slice(0, 200)}`),
    ...(scrollWidth > clientWidth ? [`the page is ${scrollWidth} pixels wide`] : []),
  ];
}

export const backgroundOf = (page: Page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

/** Presses Tab until the focus is on the element with this text or label. */
export async function tabTo(page: Page, name: string) {
  for (let presses = 0; presses < 100; presses++) {
    await page.keyboard.press("Tab");
    const focused = await page.evaluate(() => {
      const node = document.activeElement as HTMLInputElement;
      return node.closest("[role=group], input[aria-label]")?.ariaLabel ?? (node.labels?.[0] ?? node).textContent;
    });
    if (focused === name) return;
  }
  throw new Error(`Tab never reaches "${name}".`);
}
