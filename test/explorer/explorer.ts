// Reads the explorer's page as a person would.
import type { Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { OPEN, post } from "../http/fixture.ts";
import { startWorker } from "../support/worker.ts";
import { PATIENCE } from "./browser.ts";

/** A Worker that lasts for one test. */
export async function workerFor(model: string | undefined, variables: Record<string, string> = OPEN, entry?: string) {
  const worker = await startWorker({ model, variables, entry });
  onTestFinished(worker.stop);
  return worker;
}

export const panel = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

export const link = (page: Page, name: string) => page.getByRole("link", { name, exact: true }).first();

export const namesIn = (page: Page, name: string) => panel(page, name).locator(".what > a").allTextContents();

export const expectHeading = (page: Page, text: string) =>
  expect.poll(() => page.locator("main:not([aria-busy]) h1").allTextContents(), PATIENCE).toEqual([text]);

/** Waits until the panel lists exactly what the API answered. */
export async function expectList(page: Page, name: string, answer: { results: { id: string; title?: string }[] }) {
  const kind = /users|start with/.test(name) ? "User" : "Item";
  expect(answer.results.length).toBeGreaterThan(0);
  const names = answer.results.map(({ id, title }) => title ?? `${kind} ${id}`);
  await expect.poll(() => namesIn(page, name), PATIENCE).toEqual(names);
}

export const history = (...events: { item: string; rating?: number }[]) => post({ history: events });

/** Goes to a view by its address, and waits until it is drawn. */
export async function visit(page: Page, fragment: string, heading: string) {
  await page.goto(new URL(`#${fragment}`, page.url()).href);
  await expectHeading(page, heading);
}
