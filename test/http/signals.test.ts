import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { openModel } from "../../scripts/index.ts";
import { cliJson } from "../support/cli.ts";
import { dayOf } from "../support/shop.ts";
import { trainedShop } from "../support/trained-shop.ts";
import { startWorker } from "../support/worker.ts";
import { bearer, post, problemDetail, SECRETS } from "./fixture.ts";

const folder = join(await trainedShop(), "model");
const model = await openModel(folder);
const worker = await startWorker({ model: folder, variables: SECRETS });
afterAll(() => worker.stop());
const owner = bearer(SECRETS.API_TOKEN);

test.each([
  ["/v1/items/camera3/together?limit=3&category=saga", "together camera3 --limit 3 --category saga"],
  ["/v1/trending?offset=2&exclude=craze", "trending --offset 2 --exclude craze"],
])("%s is public and cached, and the command line gives the owner's answer", async (path, command) => {
  const response = await worker.fetch(path);
  expect(response.headers.get("Cache-Control")).toBe("public, max-age=60");
  const answer = await worker.json(path, { headers: owner });
  expect([answer.by, answer.results.length > 0]).toEqual([command.split(" ")[0], true]);
  expect(await cliJson([...command.split(" "), "--model", folder])).toEqual(answer);
});

test.each([undefined, "blend", "together", "next", "trending", "repeat"])(
  "by=%s gives the library's answers for a user, a visitor and a user with new events",
  async (by) => {
    const history = [
      { item: "saga5-3", type: "purchase", time: dayOf(3), quantity: 2, order: "o1" },
      { item: "camera4", type: "view", time: "2011-01-02" },
    ];
    const path = "/v1/users/c1/recommendations";
    const options = { by, explain: true };
    const stored = await worker.json(`${path}?explain=true${by ? `&by=${by}` : ""}`, { headers: owner });
    expect(stored).toEqual({ ...(await model.recommend("c1", options)), by: by ?? "blend" });
    expect(await worker.json("/v1/recommendations", post({ history, ...options }, owner))).toEqual(
      await model.recommendFrom(history, options),
    );
    expect(await worker.json(path, post({ history, ...options }, owner))).toEqual(
      await model.recommendFrom(history, { ...options, user: "c1" }),
    );
  },
);

test("a user's own items need a token", async () => {
  await problemDetail(worker.fetch("/v1/users/c1/recommendations?by=repeat"), 401);
  await problemDetail(worker.fetch("/v1/recommendations", post({ history: [], user: "c1", by: "repeat" })), 400);
});

test.each([{ time: "yesterday" }, { time: "2011-13-01" }, { quantity: "two" }, { type: 5 }])(
  "an event with %o is refused by name",
  async (fields) => {
    const response = worker.fetch("/v1/recommendations", post({ history: [{ item: "craze", ...fields }] }));
    expect(await problemDetail(response, 400)).toContain(Object.keys(fields)[0]);
  },
);

test("an unknown item has nothing together with it, and similar items go only by vectors", async () => {
  expect(await problemDetail(worker.fetch("/v1/items/none/together"), 404)).toContain("none");
  expect(await problemDetail(worker.fetch("/v1/items/craze/similar?by=next"), 400)).toContain("taste");
});
