import { resolve } from "node:path";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { createClient, RequestError } from "../../src/widget/client/index.ts";
import { asUser, type LiveWorker, startLive } from "../events/support.ts";
import { AWKWARD_IDS, awkwardModel, ITEM, SECRETS, USER } from "../http/fixture.ts";
import { startWorker } from "../support/worker.ts";

let worker: LiveWorker;
beforeAll(async () => {
  worker = await startLive(await awkwardModel({ blended: true }));
});
afterAll(() => worker.stop());
afterEach(() => vi.restoreAllMocks());

const owner = (options = {}) => createClient({ url: `${worker.url}/`, token: SECRETS.API_TOKEN, ...options });
const itemsOf = async (user: string) =>
  (await worker.stored()).filter((event) => event.user === user).map(({ item }) => item);
const numbers = (count: number) => Array.from({ length: count }, (_, place) => String(place));

/** Counts the posts, and lets `fault` spoil each after the real Worker has had it. The waits between them are noted and skipped. */
function watchPosts(fault: (post: number, response: Response) => Response = (_, response) => response) {
  const [sizes, waits] = [[], []];
  const [realFetch, realTimeout] = [fetch, setTimeout];
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    if (!String(url).endsWith("/v1/events")) return realFetch(url, init);
    const post = sizes.push(JSON.parse(init.body).events.length);
    return fault(post, await realFetch(url, init));
  });
  vi.spyOn(globalThis, "setTimeout").mockImplementation((run, delay, ...rest) => {
    if (!new Error().stack.includes("sleep")) return realTimeout(run, delay, ...rest);
    waits.push(delay / 1000);
    return realTimeout(run, 0);
  });
  return { sizes, waits };
}

test("each list is the route's own answer, under every kind of option", async () => {
  const client = owner();
  const options = {
    limit: 3,
    exclude: ["007", "a+b"],
    boost: [{ filter: 'id = "a&b:c"', weight: 2 }],
    filter: undefined,
  };
  const query = "?limit=3&exclude=007&exclude=a%2Bb&boost=id%3D%22a%26b:c%22:2";
  expect(await client.similar(ITEM, options)).toEqual(await worker.get(`/v1/items/${ITEM}/similar${query}`));
  expect(await client.together(ITEM, options)).toEqual(await worker.get(`/v1/items/${ITEM}/together${query}`));
  expect(await client.popular(options)).toEqual(await worker.get(`/v1/popular${query}`));
  expect(await client.trending(options)).toEqual(await worker.get(`/v1/trending${query}`));
  expect(await client.recommend(USER, options)).toEqual(await worker.list(USER, query));
  const history = [{ item: ITEM }];
  expect(await client.recommendFrom(history, options)).toEqual(
    await worker.send(`/v1/recommendations${query}`, { history }),
  );
  expect(await client.recommendFrom(history, { user: USER })).toEqual(
    await worker.send(`/v1/users/${USER}/recommendations`, { history }),
  );
  expect(await client.rank(["7", ITEM], { user: USER })).toEqual(
    await worker.send("/v1/rank", { items: ["7", ITEM], user: USER }),
  );
});

test("any id arrives as it is", async () => {
  for (const id of AWKWARD_IDS) {
    const inQuery = `/v1/items/-/similar?limit=2&id=${encodeURIComponent(id)}`;
    expect(await owner().similar(id, { limit: 2 }), id).toEqual(await worker.get(inQuery));
  }
});

test("a refusal has the API's words and status, and silence has status 0", async () => {
  const error = await owner()
    .similar("nothing")
    .catch((error) => error);
  expect([error instanceof RequestError, error.status, error.message]).toEqual([
    true,
    404,
    expect.stringContaining("no item"),
  ]);
  vi.spyOn(globalThis, "fetch").mockRejectedValueOnce(new TypeError("fetch failed"));
  await expect(owner().popular()).rejects.toMatchObject({
    status: 0,
    message: expect.stringMatching(/did not answer.*fetch failed/),
  });
  vi.spyOn(globalThis, "fetch").mockResolvedValueOnce(new Response("<html>"));
  await expect(owner().popular()).rejects.toThrow("not as the API");
});

test("events go in batches and in order, and with no flush too", async () => {
  const [client, { sizes }] = [owner(), watchPosts()];
  const idle = client.flush();
  for (const item of numbers(250)) client.track({ user: "many", item });
  await Promise.all([idle, client.flush(), client.flush()]);
  expect([sizes, await itemsOf("many")]).toEqual([[100, 100, 50], numbers(250)]);
  client.track({ user: "dropped", item: "1" });
  client.discard();
  client.track({ user: "later", item: "1" });
  await expect.poll(() => itemsOf("later"), { timeout: 20_000 }).toEqual(["1"]);
  expect(await itemsOf("dropped")).toEqual([]);
});

test("a lost answer is retried ever more slowly, or as the API asks, and nothing is stored twice", async () => {
  const { sizes, waits } = watchPosts((post, response) => {
    if (post <= 2) throw new TypeError("The connection broke.");
    return post === 3 ? new Response("", { status: 429, headers: { "Retry-After": "60" } }) : response;
  });
  const client = owner();
  for (const item of ["a", "a", "b"]) client.track({ user: "retried", item });
  await client.flush();
  expect([sizes, await itemsOf("retried")]).toEqual([
    [3, 3, 3, 3],
    ["a", "a", "b"],
  ]);
  expect([1, 2, 60].map((least, retry) => waits[retry] >= least && waits[retry] <= 1.25 * least)).toEqual([
    true,
    true,
    true,
  ]);
});

test("events that no retry gets through are handed back, and later ones still go", async () => {
  const { sizes } = watchPosts((post, response) => (post <= 6 ? new Response("", { status: 502 }) : response));
  const onError = vi.fn();
  const client = owner({ onError });
  client.track({ user: "unlucky", item: "a", id: "own" });
  await expect(client.flush()).rejects.toMatchObject({ status: 502 });
  expect([sizes.length, onError.mock.calls]).toEqual([
    6,
    [[expect.any(RequestError), [{ user: "unlucky", item: "a", id: "own" }]]],
  ]);
  client.track({ user: "unlucky", item: "b" });
  await client.flush();
  expect(await itemsOf("unlucky")).toContain("b");
});

test("a refused event does not take its batch with it", async () => {
  const [onError, { Authorization }] = [vi.fn(), await asUser("mixed")];
  const client = owner({ token: Authorization.slice("Bearer ".length), onError });
  for (const item of numbers(20)) client.track({ user: "mixed", item, type: item === "13" ? "purchase" : "view" });
  await expect(client.flush()).rejects.toThrow("a purchase");
  expect(await itemsOf("mixed")).toEqual(numbers(20).toSpliced(13, 1));
  expect(onError.mock.calls).toMatchObject([[{ status: 403 }, [{ item: "13" }]]]);
});

test("a visitor posts, is joined to a user, and that user is erased", async () => {
  const { user, token } = await owner({ token: undefined }).visitor();
  const visitor = owner({ token });
  visitor.track({ user, item: ITEM });
  await visitor.flush();
  expect((await visitor.visitor()).user).toBe(user);
  expect(await owner().join("..", user)).toEqual({ joined: 1 });
  expect(await itemsOf("..")).toEqual([ITEM]);
  expect(await owner().erasure("..")).toEqual({});
  expect(await owner().erase("..")).toEqual({ erased: 1 });
  expect(await owner().erasure("..")).toEqual({ erasedAt: expect.any(String) });
});

test("it runs in workerd too", async () => {
  const variables = { RECS_URL: worker.url, API_TOKEN: SECRETS.API_TOKEN };
  const caller = await startWorker({ entry: resolve("test/widget/client-worker.ts"), variables });
  onTestFinished(caller.stop);
  expect(await caller.json("/")).toEqual(await worker.list("from a Worker"));
  expect(await itemsOf("from a Worker")).toEqual([ITEM]);
});
