// A site for one test, which reaches the Worker through a relay that notes every call and can hold or fail it.
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { type LiveWorker, startLive } from "../events/support.ts";
import { PATIENCE } from "../explorer/browser.ts";
import { cardsIn, eventually, type Tab, type TabOpener } from "./browsers.ts";
import { shopModel } from "./support.ts";

/** A Worker with the event store for the tests of a file. */
export function workerForFile() {
  const shared = {} as { worker: LiveWorker };
  beforeAll(async () => {
    shared.worker = await startLive(await shopModel(), { variables: { CORS_ORIGINS: "*" } });
  });
  afterAll(() => shared.worker.stop());
  return shared;
}

async function listen(answer: RequestListener) {
  const server = createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

interface Call {
  route: string;
  token?: string;
  body: string;
  /** Whether it has been answered, or broken off. */
  isClosed: boolean;
}

/** A status to answer with, or something to wait for before the call goes on. */
type Fault = (call: Call) => number | Promise<unknown> | false | undefined;

export async function relayTo(url: string) {
  const relay = { calls: [] as Call[], fault: undefined as Fault | undefined };
  const address = await listen(async (request, response) => {
    const { method, headers } = request;
    const [route, body] = [`${method} ${request.url.split("?")[0]}`, await text(request).catch(() => "")];
    const call = { route, token: headers.authorization, body, isClosed: false };
    response.on("close", () => Object.assign(call, { isClosed: true }));
    const isCall = route.includes("/v1/") && method !== "OPTIONS";
    if (isCall) relay.calls.push(call);
    const fault = isCall && relay.fault?.(call);
    if (typeof fault === "number") return response.writeHead(fault, { "Access-Control-Allow-Origin": "*" }).end();
    await fault;
    const passed = Object.entries(headers).filter(([name]) => /^(auth|content-type|origin|cookie|access)/.test(name));
    const answer = await fetch(url + request.url, {
      method,
      headers: passed,
      body: body || undefined,
      redirect: "manual",
    });
    const given = [...answer.headers].filter(([name]) => !/^(content-(encoding|length)|transfer)/.test(name));
    response.writeHead(answer.status, given.flat()).end(Buffer.from(await answer.arrayBuffer()));
  });
  return Object.assign(relay, { url: address });
}

/** It reads each answer in advance, so that the script makes its next call in the same task as the count falls. */
const WATCHER = `<script>
  addEventListener("pageshow", ({ persisted }) => (window.isRestored = persisted));
  let pending = 0;
  const realFetch = fetch;
  window.fetch = async (...call) => {
    pending++;
    try {
      const response = await realFetch(...call);
      const text = await response.text();
      return Object.assign(response, { json: async () => JSON.parse(text) });
    } finally {
      pending--;
    }
  };
</script>`;

/** Pages may stay in the browser's caches, as a real site's do. */
export async function startSite(worker: LiveWorker, openTab: TabOpener) {
  const relay = await relayTo(worker.url);
  const pages: { html: string; headers?: object }[] = [];
  const origin = await listen((request, response) => {
    const { html = "", headers } = pages[Number(request.url.slice(1))] ?? {};
    response
      .writeHead(200, { "Content-Type": "text/html", ...headers })
      .end(`<!doctype html><meta charset="utf-8">${html}`);
  });
  const script = `${relay.url}/edge-als.js`;
  const prelude = `${WATCHER}<script type="module">import * as calls from "${script}"; Object.assign(window, calls)</script>`;
  /** The address of a new page, on which the script's exports are globals. */
  const page = (html: string, headers?: object) => `${origin}/${pages.push({ html: prelude + html, headers }) - 1}`;
  const callsTo = (route: string) => relay.calls.filter((call) => call.route === route);
  const sentItems = () =>
    callsTo("POST /v1/events").flatMap(({ body }) => JSON.parse(body).events.map(({ item }) => item));

  return Object.assign(relay, {
    page,
    callsTo,
    sentItems,
    open: (html: string, headers?: object) => openTab(page(html, headers)),
    /** Waits for the last of these items, and fails if any other has left the browser as an event. */
    async expectSent(...items: string[]) {
      await expect.poll(sentItems, PATIENCE).toContain(items.at(-1));
      expect(sentItems()).toEqual(items);
    },
  });
}

/** The lists that follow a person, with these attributes on the first. */
export const personalLists = (attributes = "") =>
  `<edge-als-list kind="for-you" limit="3" ${attributes}></edge-als-list>
   <edge-als-list kind="recently-viewed"></edge-als-list><edge-als-list kind="buy-again"></edge-als-list>`;

export const YES = 'consent="true"';
export const NO = 'consent="false"';

export const track = (tab: Tab, item: string, type = "view") =>
  tab.evaluate(`track(${JSON.stringify({ item, type })})`);

export const expectViewed = (tab: Tab, ...items: string[]) =>
  cardsIn(tab, "recently-viewed").toEqual(items.map((item) => `The ${item}`));

/** By its first card, since other tests' events move the trends, and so the cards after it. */
export const expectForYou = (tab: Tab, { results: [{ title }] }) => cardsIn(tab, "for-you").toHaveProperty([0], title);

/** Waits until the page has acted on the answers to all its calls. */
export const idle = (tab: Tab) => eventually(tab, "pending").toBe(0);

/** Tracks a view, and waits until the page shows it. */
export async function view(tab: Tab, item: string) {
  await track(tab, item);
  await cardsIn(tab, "recently-viewed").toContain(`The ${item}`);
  await idle(tab);
}

/** Puppeteer's `goto` never ends in Firefox once the tab has had a page restored. */
export async function goTo(tab: Tab, url: string) {
  await tab.evaluate(`window.isRestored = undefined; setTimeout(() => location.assign("${url}"), 50)`);
  await eventually(tab, "window.isRestored").toBe(false);
}

/** Goes back, and checks whether the page came out of the back/forward cache with its variables. */
export async function goBack(tab: Tab, { isRestored }: { isRestored: boolean }) {
  await tab.evaluate("window.isRestored = undefined; setTimeout(() => history.back(), 50)");
  await eventually(tab, "window.isRestored").toBeDefined();
  expect(await tab.evaluate("window.isRestored"), "The choice of cache").toBe(isRestored);
}

/** For a test that goes back. Firefox declines to keep about one page in ten, and only that is tried again. */
export const GOING_BACK = { retry: { count: 8, condition: /The choice of cache/ } };

/** The id in the token of this browser's visitor. */
export async function visitorIn(tab: Tab): Promise<string> {
  await eventually(tab, "visitorToken()").toBeDefined();
  const [, claims] = (await tab.evaluate("visitorToken()")).split(".");
  return JSON.parse(Buffer.from(claims, "base64url").toString()).sub;
}
