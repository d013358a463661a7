// A generated shop's Worker, and its site on another origin.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { train } from "../../scripts/index.ts";
import { OWNER, ownerOf, startLive } from "../events/support.ts";
import { openPage, PATIENCE } from "../explorer/browser.ts";
import { inSeconds, SECRETS, signed } from "../http/fixture.ts";
import { scratchFolder } from "../support/scratch.ts";
import { shared } from "../support/shared.ts";
import { shopEvents, writeRows } from "../support/shop.ts";
import { startWorker } from "../support/worker.ts";

export const ITEM = "saga3-3";
export const MARKUP = '<img src=x onerror="alert(1)"><b>Bold</b> &amp; {{title}}';

/** Items whose cells differ from the others'. */
export const ODD = {
  staple0: { title: MARKUP, brand: MARKUP, product_url: "javascript:alert(1)", image_url: "javascript:alert(2)" },
  staple1: { product_url: "JaVaScRiPt:alert(1)", image_url: "vbscript:x", price: "£1,299.00" },
  staple2: { product_url: "data:text/html,<script>alert(1)</script>", image_url: "data:text/html,x", price: "" },
  staple3: { product_url: "", image_url: "/missing.png", title: "Long".repeat(100), price: "12" },
  staple4: { product_url: "\u0001java\u0002script:alert(1)", image_url: "", brand: "java\tscript:alert(1)" },
};

export const EVENTS = shopEvents({ customers: 200 });

export const shopModel = () =>
  shared("widget", async () => {
    const folder = await scratchFolder();
    const catalogue = [...new Set([...EVENTS.map(({ item }) => item), "260"])].map((item, place) => ({
      item,
      title: `The ${item}`,
      category: item.replace(/[^a-z]/g, "") || "numbered",
      brand: `Brand ${place % 3}`,
      price: `${5 + (place % 40)}.5`,
      image_url: `/pictures/${item}.svg`,
      product_url: `/products/${item}`,
      ...ODD[item],
    }));
    const items = join(folder, "items.jsonl");
    writeFileSync(items, catalogue.map((item) => `${JSON.stringify(item)}\n`).join(""));
    // The docs' examples name this item.
    const twins = EVENTS.filter(({ item }) => item === "craze").map((event) => ({ ...event, item: "260" }));
    const [events, out] = [writeRows(join(folder, "events.csv"), [...EVENTS, ...twins]), join(folder, "model")];
    await train(events, { items, out, rank: 16, validate: false, threads: 1, quiet: true });
    return out;
  });

const PICTURE =
  '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="400"><rect width="300" height="400"/></svg>';

export type Shop = Awaited<ReturnType<typeof startShop>>;

/** The site's every page is the one last given to `open`, under the strictest policy that the docs allow for. */
export async function startShop({ store = false, variables = {}, model = undefined, entry = undefined } = {}) {
  let [body, files] = ["", {}];
  const server = createServer((request, response) => {
    const send = (type: string, text: string) => response.writeHead(200, { "Content-Type": type }).end(text);
    const path = request.url;
    if (files[path]) return send(path.endsWith(".css") ? "text/css" : "text/javascript", files[path]);
    if (path.endsWith(".png")) return response.writeHead(404).end();
    if (/\.(svg|ico)$/.test(path)) return send("image/svg+xml", PICTURE);
    const own = `script-src 'self' ${worker.url}; connect-src ${worker.url}; img-src 'self'; style-src 'self'`;
    const policy = `default-src 'none'; ${own}; require-trusted-types-for 'script'; trusted-types 'none'`;
    response.setHeader("Content-Security-Policy", policy);
    const head = '<meta charset="utf-8"><meta name="color-scheme" content="light dark"><title>Shop</title>';
    const content = path === "/" ? body : "";
    send(
      "text/html",
      `<!doctype html><html lang="en">${head}<main><h1>Shop</h1>${content}<p id="below">Below</p></main>`,
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const site = `http://127.0.0.1:${server.address().port}`;
  const [folder, all] = [model ?? (await shopModel()), { ...SECRETS, CORS_ORIGINS: site, ...variables }];
  const worker = await (store
    ? startLive(folder, { variables: all })
    : startWorker({ model: folder, variables: all, entry: entry && resolve(entry) }));
  const script = `${worker.url}/edge-als.js`;

  /** `page.calls` are the page's requests of the API, and `page.messages` its console. */
  async function open(html: string, { prepare = undefined, served = {}, bare = false, ...options } = {}) {
    [body, files] = [bare ? html : `<script type="module" src="${script}"></script>${html}`, served];
    const [calls, messages] = [[], []];
    const listen = (page: Page) => {
      page.on("console", (message) => messages.push(message.text()));
      page.on("request", (request) => {
        const { pathname } = new URL(request.url());
        if (!pathname.includes("/v1/")) return;
        const [method, token] = [request.method(), request.headers().authorization];
        calls.push({ route: `${method} ${pathname}`, token, body: request.postDataJSON() });
      });
      return prepare?.(page);
    };
    const page = await openPage(`${site}/`, { also: worker.url, prepare: listen, ...options });
    return Object.assign(page, { calls, messages });
  }

  return {
    ...worker,
    ...ownerOf(worker.url),
    site,
    script,
    open,
    /** One of the script's exports. */
    call: (page: Page, name: string, value?: unknown) =>
      page.evaluate(`import("${script}").then((calls) => calls.${name}(${JSON.stringify(value)}))`),
    eventsOf: async (user: string) =>
      (await worker.json("/v1/events", { headers: OWNER })).events
        .filter((event) => event.user === user)
        .map(({ type, item }) => `${type} ${item}`),
    async stop() {
      server.close();
      await worker.stop();
    },
  };
}

/** The manual's examples in one language, for the Worker at this address. */
export const examplesIn = (language: string, url: string) =>
  [...readFileSync("docs/widget.md", "utf8").matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map(
    ([, code]) => code.replaceAll("https://recs.example", url),
  );

export const signIn = async (user: string) =>
  `user="${user}" token="${await signed({ sub: user, exp: inSeconds(600) })}"`;

export const titlesIn = (page: Page, list = "edge-als-list") => page.locator(`${list} [part=title]`).allTextContents();

/** Waits until the list shows just these items, or this answer of the API. */
export async function expectCards(page: Page, wanted, list?: string) {
  const titles = wanted.results?.map(({ id, title }) => title ?? id) ?? wanted.map((id) => `The ${id}`);
  expect(titles.length).toBeGreaterThan(0);
  await expect.poll(() => titlesIn(page, list), PATIENCE).toEqual(titles);
}

export async function expectGone(page: Page, list = "edge-als-list") {
  await page.locator(`${list}[data-state=empty]`).waitFor({ state: "attached" });
  expect(await page.locator(list).boundingBox()).toBeNull();
}

export const setAttributes = (page: Page, list: string, values: Record<string, string | null>) =>
  page.locator(list).evaluate((node, values) => {
    for (const [name, value] of Object.entries(values)) {
      if (value === null) node.removeAttribute(name);
      else node.setAttribute(name, value);
    }
  }, values);

/** Everything that the browser keeps for the site. */
export async function storageOf(page: Page) {
  const { cookies, origins } = await page.context().storageState({ indexedDB: true });
  return [...cookies, ...origins, ...(await page.evaluate(() => Object.keys(sessionStorage)))];
}

/** The anonymous person's. */
export const memoryOf = (page: Page) =>
  page.evaluate(() => JSON.parse(Object.entries(localStorage).find(([key]) => key.endsWith("/"))?.[1] ?? "{}"));

export async function visitorOf(page: Page) {
  await expect.poll(async () => (await memoryOf(page)).visitor, PATIENCE).toBeDefined();
  return (await memoryOf(page)).visitor;
}
