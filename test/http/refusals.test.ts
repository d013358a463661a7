import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, beforeAll, expect, test } from "vitest";
import { MAX_BODY_BYTES, MAX_EXCLUDED_IN_URL } from "../../src/http/limits.ts";
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";
import { LIMITS } from "../../src/query/limits.ts";
import { packedModel } from "../support/models.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { awkwardContents, awkwardModel, ITEM, OPEN, post, problemDetail, USER } from "./fixture.ts";

let worker: TestWorker;
beforeAll(async () => {
  worker = await startWorker({ model: await awkwardModel({ paged: true }), variables: OPEN });
});
afterAll(() => worker.stop());

const many = <Entry>(length: number, entry: (index: number) => Entry) =>
  Array.from({ length }, (_, index) => entry(index));
const visitor = (body: object) => worker.fetch("/v1/recommendations", post({ history: [{ item: ITEM }], ...body }));
const similar = (query: string) => worker.fetch(`/v1/items/${ITEM}/similar?${query}`);

test.each([
  ["limit", LIMITS.limit, (size: number) => similar(`limit=${size}`)],
  ["limit", LIMITS.limit, (size: number) => visitor({ limit: size })],
  ["offset", LIMITS.offset, (size: number) => similar(`offset=${size}`)],
  ["exclude", MAX_EXCLUDED_IN_URL, (size: number) => similar(many(size, (index) => `exclude=${index}`).join("&"))],
  ["exclude", LIMITS.exclude, (size: number) => visitor({ exclude: many(size, String) })],
  ["category", LIMITS.category, (size: number) => similar(many(size, (index) => `category=${index}`).join("&"))],
  ["history", LIMITS.history, (size: number) => visitor({ history: many(size, (index) => ({ item: `i${index}` })) })],
  [
    "pairs",
    LIMITS.pairs,
    (size: number) => worker.fetch("/v1/predict", post({ pairs: many(size, () => ({ user: USER, item: ITEM })) })),
  ],
  ["q", LIMITS.query, (size: number) => worker.fetch(`/v1/items?q=${"a".repeat(size)}`)],
  ["id", MAX_ID_LENGTH, (size: number) => worker.fetch(`/v1/users/${"a".repeat(size)}/ratings`)],
  ["user", MAX_ID_LENGTH, (size: number) => worker.fetch(`/v1/predict?item=7&user=${"a".repeat(size)}`)],
  ["history[0].item", MAX_ID_LENGTH, (size: number) => visitor({ history: [{ item: "a".repeat(size) }] })],
])("%s may reach %i, and one more is refused by name", async (name, most, send) => {
  expect((await send(most)).status).toBe(200);
  const refusal = await send(most + 1);
  expect(refusal.headers.get("Server-Timing"), "refused before the model is opened").toBeNull();
  const detail = await problemDetail(refusal, 400);
  expect(detail).toContain(`\`${name}\``);
  expect(detail).toContain(String(most));
});

test.each(["declared", "streamed"])("a %s body may reach its limit, and no more", async (way) => {
  const send = (bytes: number) => {
    const text = '{"history":[]}'.padEnd(bytes);
    const body = way === "declared" ? text : new Blob([text]).stream();
    return worker.fetch("/v1/recommendations", { ...post({}), body, duplex: "half" } as RequestInit);
  };
  expect((await send(MAX_BODY_BYTES)).status).toBe(200);
  expect(await problemDetail(send(MAX_BODY_BYTES + 1), 413)).toContain(String(MAX_BODY_BYTES));
});

test.each([
  ["sends it all before it reads", 8 * MAX_BODY_BYTES],
  ["stalls", 10],
])("a client that declares too large a body and %s gets the refusal", async (_, sent) => {
  const { hostname, port } = new URL(worker.url);
  const socket = connect(Number(port), hostname).on("error", () => {});
  const head = `POST /v1/predict HTTP/1.1\r\nHost: ${hostname}\r\nContent-Length: ${8 * MAX_BODY_BYTES}\r\n\r\n`;
  expect(await new Promise((resolve) => socket.write(head + " ".repeat(sent), resolve))).toBeFalsy();
  expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

test("a body within its size cannot hold a list that is slow to refuse", async () => {
  const detail = await problemDetail(visitor({ history: many(300_000, () => 0) }), 400);
  expect(detail).toBe(`\`history\` may have at most ${LIMITS.history} entries.`);
});

test.each([
  "limit=0",
  "limit=",
  "limit=1.5",
  "limit=0x10",
  "limit=1&limit=2",
  "offset=-1",
  "minRatings=many",
  "by=colour",
  "exclude=",
])("%s is refused by name", async (query) => {
  expect(await problemDetail(similar(query), 400)).toContain(`\`${query.split("=")[0]}`);
});

test.each([
  [{ history: undefined }, "`history` must be a list"],
  [{ history: [{ item: ITEM, rating: "5" }] }, "`history[0].rating` must be a number"],
  [{ history: [{ item: ITEM, stars: 1 }] }, "no fields but item, rating"],
  [{ history: [{ item: 2 ** 60 }] }, "below 2^53"],
  [{ explain: "yes" }, "`explain` must be true or false"],
])("the body %j is refused with its cause", async (body, cause) => {
  expect(await problemDetail(visitor(body), 400)).toContain(cause);
});

test("a body that is not JSON is refused", async () => {
  const send = (init: RequestInit) => worker.fetch("/v1/recommendations", { ...post({}), ...init });
  expect(await problemDetail(send({ body: "{" }), 400)).toContain("Malformed JSON");
  expect(await problemDetail(send({ body: "null" }), 400)).toContain("The body must be an object");
  expect(await problemDetail(send({ headers: {} }), 415)).toContain("application/json");
});

test("an extreme rating gives finite scores or a refusal", async () => {
  for (const by of ["taste", "rating", "content"]) {
    const response = await visitor({
      by,
      explain: true,
      history: [
        { item: ITEM, rating: 1e308 },
        { item: "7", rating: -1e308 },
      ],
    });
    expect([200, 400]).toContain(response.status);
    expect(await response.text()).not.toContain("null");
  }
});

test("a list of users refuses a category", async () => {
  for (const path of [`/v1/items/${ITEM}/top-users`, `/v1/users/${USER}/similar`]) {
    expect(await problemDetail(worker.fetch(`${path}?category=Drama`), 400)).toMatch(/categor/);
  }
});

test("a wrong path or method says what there is", async () => {
  expect(await problemDetail(worker.fetch("/v1/items/a/b/similar"), 404)).toContain("percent-encoded");
  expect(await problemDetail(worker.fetch("/items"), 404)).toContain(" /openapi.json");
  const response = await worker.fetch("/v1/predict", { method: "DELETE" });
  expect(response.headers.get("Allow")).toBe("GET, POST, HEAD, OPTIONS");
  await problemDetail(response, 405);
});

test("a question that the model cannot answer is a 409", async () => {
  await worker.publish(await packedModel({ ...awkwardContents(), rating: undefined }));
  await worker.restart();
  expect(await problemDetail(similar("by=rating"), 409)).toContain("rating");
  await problemDetail(worker.fetch(`/v1/predict?user=${USER}&item=${ITEM}`), 409);
});
