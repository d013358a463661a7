import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openModel } from "../../scripts/index.ts";
import { shardOf } from "../../src/events/store/protocol.ts";
import { post, problemDetail } from "../http/fixture.ts";
import { dayOf, shopEvents } from "../support/shop.ts";
import { trainedShop } from "../support/trained-shop.ts";
import { idsOf, type LiveWorker, OWNER, startLive } from "./support.ts";

let worker: LiveWorker;
let model: Awaited<ReturnType<typeof openModel>>;

beforeAll(async () => {
  const folder = join(await trainedShop(), "model");
  [worker, model] = await Promise.all([startLive(folder), openModel(folder)]);
});
afterAll(() => worker.stop());

const eventsOf = (user: string, history: object[]) => history.map((event) => ({ user, ...event }));

test.each([
  ["c1", [{ item: "camera3", type: "view" }, { item: "saga7-2" }, { item: "oddment5", type: "cart", quantity: 2 }]],
  ["newcomer", [{ item: "saga7-2", type: "view" }, { item: "not in the model" }, { item: "saga7-3", type: "view" }]],
  [
    "c2",
    [
      { item: "saga9-2", time: dayOf(202) },
      { item: "camera4", type: "purchase", order: "o", time: dayOf(201) },
    ],
  ],
  [
    "c3",
    [
      { item: "camera5", type: "purchase", order: "a" },
      { item: "staple2", type: "purchase", order: "a" },
    ],
  ],
  [
    "c4",
    [
      { item: "camera6", type: "purchase" },
      { item: "camera6", type: "refund" },
      { item: "strap1", type: "impression" },
    ],
  ],
])("the next list of %s is that of the same events posted as a history", async (user, history) => {
  const path = `/v1/users/${user}/recommendations`;
  const before = await worker.fetch(path, { headers: OWNER });
  expect([before.headers.get("ETag"), before.headers.get("Cache-Control")]).toEqual([null, "private, no-store"]);
  await worker.add(eventsOf(user, history));

  const after = await worker.json(path, { headers: { ...OWNER, "If-None-Match": `W/"${model.card.version}", *` } });
  expect(after.results).not.toEqual((await before.json()).results);
  for (const options of [{}, { by: "taste" }, { by: "repeat" }, { includeSeen: true, explain: true }]) {
    const { used, unknown, ...posted } = await model.recommendFrom(history, { ...options, user });
    expect(await worker.list(user, `?${new URLSearchParams(options)}`)).toEqual(posted);
  }
  const [items, more] = [["strap3", "saga7-4", "craze"], [{ item: "saga1-1", time: "2100-01-01" }]];
  expect(idsOf(await worker.send("/v1/rank", { items, user }))).toEqual(
    idsOf(await model.rank(items, { user, history })),
  );
  const all = await model.recommendFrom([...history, ...more], { user });
  expect(await worker.send(path, { history: more })).toEqual({ ...all, unknown: [] });
});

test("a history has the live events, those of items that the model lacks too", async () => {
  const before = await worker.history("c10");
  const [had, returned] = Object.keys(before);
  await worker.add(
    eventsOf("c10", [
      { item: had, type: "purchase", quantity: 2 },
      { item: returned, type: "refund" },
      { item: "<new>", type: "view" },
      { item: "<new>" },
    ]),
  );
  const { [returned]: _, ...others } = before;
  const after = await worker.history("c10");
  expect(after).toEqual({ ...others, [had]: before[had] + 10, "<new>": 2 });
  expect(Object.values(after)).toEqual(Object.values(after).sort((a, b) => b - a));
  expect(idsOf(await worker.get('/v1/users/c10/ratings?filter=category = "saga"'))).not.toContain("<new>");
});

test("an event that the model's file had too counts once", async () => {
  const before = await worker.history("c11");
  const trained = shopEvents().filter(({ user }) => user === "c11");
  await worker.add([...trained, { ...trained[0], time: dayOf(0.001) }]);
  expect(await worker.history("c11")).toEqual({ ...before, [trained[0].item]: before[trained[0].item] + 5 });
});

test("every spelling of an e-mail address is one user", async () => {
  await worker.add([{ user: "Ann@Shop.example", item: "camera1", type: "view" }]);
  expect(await worker.history("ann@shop.EXAMPLE")).toEqual({ camera1: 1 });
});

test("a visitor's events become the user's, once, and the visitor can start afresh", async () => {
  const before = await worker.history("c12");
  await worker.add(
    eventsOf("v1", [
      { item: "oddment90", type: "view" },
      { item: "oddment90", type: "view" },
    ]),
  );
  expect(await worker.send("/v1/users/c12/join", { visitor: "v1" })).toEqual({ joined: 2 });
  expect(await worker.send("/v1/users/c12/join", { visitor: "v1" })).toEqual({ joined: 0 });
  expect(await worker.send("/v1/users/c12/join", { visitor: "c12" })).toEqual({ joined: 0 });
  expect(await worker.history("c12")).toEqual({ ...before, oddment90: 2 });
  await worker.add([{ user: "v1", item: "camera2", type: "view" }]);
  expect(await worker.history("v1")).toEqual({ camera2: 1 });
});

test("a join that fails half way loses nothing, and can be made again", async () => {
  expect(shardOf("v2")).not.toBe(shardOf("signed in"));
  await worker.add(Array.from({ length: 1001 }, () => ({ user: "v2", item: "camera7", type: "view" })));
  await worker.faults({ [shardOf("signed in")]: "throws" });
  await problemDetail(worker.fetch("/v1/users/signed in/join", post({ visitor: "v2" }, OWNER)), 503);
  await worker.faults({});
  expect(await worker.send("/v1/users/signed in/join", { visitor: "v2" })).toEqual({ joined: 1001 });
  const users = (await worker.stored()).filter(({ item }) => item === "camera7").map(({ user }) => user);
  expect(users).toEqual(Array(1001).fill("signed in"));
});

test("an erased user is unknown on every route, and pages of users still follow each other", async () => {
  const top = idsOf(await model.topUsers("craze", { limit: 30 }));
  const user = top.find((id) => id.length === 4);
  const [neighbour] = idsOf(await model.similarUsers(user));
  expect(idsOf(await model.similarUsers(neighbour))).toContain(user);
  await worker.add([{ user, item: "camera1", type: "view" }]);
  expect([await worker.erase(user), await worker.erase(user)]).toEqual([{ erased: 1 }, { erased: 0 }]);
  expect(await worker.add([{ user, item: "camera1", time: dayOf(1) }])).toEqual({
    accepted: 0,
    duplicates: 0,
    dropped: 1,
  });

  const pages = await Promise.all([0, 10].map((offset) => worker.get(`/v1/items/craze/top-users?offset=${offset}`)));
  expect(pages.flatMap(idsOf)).toEqual(top.filter((id) => id !== user).slice(0, 20));
  expect(idsOf(await worker.get(`/v1/users/${neighbour}/similar`))).not.toContain(user);
  for (const ask of [
    (id) => worker.list(id, "?explain=true"),
    (id) => worker.history(id),
    (id) => worker.get(`/v1/users/${id}/similar`),
    (id) => worker.send(`/v1/users/${id}/recommendations`, { history: [{ item: "camera1" }] }),
    (id) => worker.send("/v1/rank", { user: id, items: ["craze", "staple1", "staple2"] }),
  ]) {
    expect(await ask(user)).toEqual(await ask("nobody"));
  }
  const log = await worker.get("/v1/events?limit=10000");
  expect(JSON.stringify(log)).not.toContain(`"${user}"`);
  expect(log.removed.filter(({ cause }) => cause === "erased")).toHaveLength(1);
});

test.each(["throws", "errs", "hangs"])(
  "with a shard that %s, lists of items come from the model and say so",
  async (fault) => {
    const [user, other] = ["c20", "c21"];
    expect(shardOf(user)).not.toBe(shardOf(other));
    await worker.add([{ user, item: "camera8", type: "view" }]);
    await worker.faults({ [shardOf(user)]: fault });
    const refused = (path: string, init = { headers: OWNER }) => problemDetail(worker.fetch(path, init), 503);
    const [list, ranked, ofOther, similar, ...refusals] = await Promise.all([
      worker.list(user, "?explain=true"),
      worker.send("/v1/rank", { user, items: ["craze"] }),
      worker.list(other),
      worker.get("/v1/items/craze/similar"),
      refused(
        "/v1/events",
        post(
          {
            events: [
              { user, item: "craze" },
              { user: other, item: "craze", id: "1" },
            ],
          },
          OWNER,
        ),
      ),
      refused(`/v1/users/${user}/ratings`),
      refused(`/v1/users/${user}/recommendations?by=repeat`),
      refused(`/v1/users/${other}/similar`),
      refused("/v1/items/craze/top-users"),
      refused("/v1/events"),
      refused(`/v1/users/${user}`, { method: "DELETE", headers: OWNER }),
    ]);
    await worker.faults({});
    // Reasons would show the history of someone who may have been erased.
    expect([ranked.degraded, ofOther.degraded, similar.degraded]).toEqual([true, undefined, undefined]);
    expect([list.degraded, list.results[0].because, idsOf(list)[0]]).toEqual([
      true,
      undefined,
      idsOf(await model.recommend(user))[0],
    ]);
    expect(new Set(refusals)).toEqual(new Set(["The event store did not answer. Try again."]));
    expect((await worker.list(user)).degraded).toBeUndefined();
  },
);
