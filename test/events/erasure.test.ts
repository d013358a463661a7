// Erasure deletes a person's past, and does not ban them.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { pullEvents } from "../../scripts/deploy/events/pull.ts";
import { listIds } from "../../scripts/pack/open.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { markOf } from "../../src/events/store/marks.ts";
import { awkwardModel, bearer, ITEM, post, problemDetail } from "../http/fixture.ts";
import { FIXTURES } from "../promises/fixture.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf } from "../support/shop.ts";
import { ORDERS, siteOf } from "./site.ts";
import { asUser, idsOf, startLive, WITH_TOKEN } from "./support.ts";

const later = (time: string, seconds: number) => new Date(Date.parse(time) + 1000 * seconds).toISOString();

test("a returning customer is a new one, and nothing earlier comes back from the store or the export", async () => {
  const { worker, retrained, out, at } = await siteOf(ORDERS.map((line) => ({ ...line, quantity: 1 })));
  const sale = (item: string, fields: object) => ({ user: "c1", item, type: "purchase", ...fields });
  const earlier = [
    sale("camera1", { time: dayOf(151) }),
    sale("camera2", { id: "line 1" }),
    sale("camera3", { order: "#9" }),
    sale("camera4", { time: later(new Date().toISOString(), 1800) }),
  ];
  await worker.add(earlier);
  await retrained();
  expect(await worker.get("/v1/users/c1/erasure")).toEqual({});
  await worker.erase("c1");
  await worker.erase("c1");
  const { erasedAt } = await worker.json("/v1/users/c1/erasure", { headers: await asUser("c1") });

  expect(await worker.add([...earlier, sale("camera5", { time: erasedAt })])).toMatchObject({
    accepted: 0,
    dropped: 5,
  });
  expect(
    await worker.add([sale("camera6", { time: later(erasedAt, 0.001) }), sale("camera7", { id: "line 2" })]),
  ).toMatchObject({ accepted: 2 });
  await worker.json("/v1/events", post({ user: "c1", item: "camera8", type: "view" }, await asUser("c1")));
  const returned = { camera6: 1, camera7: 1, camera8: 0.2 };
  expect(await worker.history("c1")).toEqual(returned);
  expect((await worker.get("/v1/users/c1/similar")).results).toEqual([]);

  const line = (item: string, time: string) => ({ user: "c1", order: item, time, item });
  const day = erasedAt.slice(0, 10);
  await retrained(
    [
      ...ORDERS,
      ...[line("strap1", ""), line("strap2", day), line("strap3", later(erasedAt, -1)), line("camera7", day)],
      ...[line("strap4", later(erasedAt, 1)), line("strap5", later(erasedAt, 86_400).slice(0, 10))],
    ].map((row) => ({ ...row, quantity: 1 })),
  );
  expect(await worker.history("c1")).toEqual({ ...returned, strap4: 1, strap5: 1 });
  expect(idsOf(await worker.get("/v1/users/c1/similar"))).toHaveLength(10);
  expect(readFileSync(at("pulled.jsonl"), "utf8")).not.toMatch(/camera[1-5]/);

  await worker.erase("c1");
  expect(await worker.history("c1")).toEqual({});
  await retrained(ORDERS.map(({ user, item }) => ({ user, item, quantity: 1 })));
  expect(await listIds(out, "users")).not.toContain("c1");
});

test("an erased visitor's token opens nothing but erasing again", async () => {
  const worker = await startLive(await awkwardModel());
  onTestFinished(worker.stop);
  const { user, token } = await worker.json("/v1/visitors", { method: "POST" });
  const headers = bearer(token);
  const calls = [
    ["/v1/events", post({ user, item: ITEM }, headers)],
    ["/v1/visitors", { method: "POST", headers }],
    ["/v1/rank", post({ user, items: [ITEM] }, headers)],
    [`/v1/users/${user}/recommendations`, post({ history: [] }, headers)],
    [`/v1/predict?user=${user}&item=${ITEM}`, { headers }],
    ...["recommendations", "ratings", "erasure"].map((route) => [`/v1/users/${user}/${route}`, { headers }]),
  ];
  for (const call of calls) await worker.json(...call);
  const erase = () => worker.json(`/v1/users/${user}`, { method: "DELETE", headers });
  expect([await erase(), await erase()]).toEqual([{ erased: 1 }, { erased: 0 }]);
  for (const call of calls) expect(await problemDetail(worker.fetch(...call), 401)).toContain("erased");
  expect(await worker.stored()).toEqual([]);
});

test("an erasure of schema 1 counts as made at the upgrade, in the store and in a cursor of format 1", async () => {
  const folder = await scratchFolder();
  cpSync(join(FIXTURES, "2/live"), folder, { recursive: true });
  const start = new Date().toISOString();
  const worker = await startLive(undefined, {
    folder: join(folder, "store"),
    variables: { EVENT_RETENTION_DAYS: "36500" },
  });
  onTestFinished(worker.stop);
  const { erasedAt } = await worker.get("/v1/users/2/erasure");
  expect(erasedAt >= start && erasedAt <= new Date().toISOString()).toBe(true);
  await worker.restart();
  const events = [-1, 1].map((seconds) => ({ user: "2", item: "9", time: later(erasedAt, seconds) }));
  expect(await worker.add(events)).toMatchObject({ accepted: 1, dropped: 1 });
  const { file } = await pullEvents(
    { url: worker.url, token: WITH_TOKEN.API_TOKEN },
    join(folder, "pulled.jsonl"),
    silent,
  );
  expect(file.erased.get(await markOf("2"))).toBe(erasedAt);
  expect((await Array.fromAsync(file.events())).filter(({ user }) => user === "2")).toEqual([events[1]]);
});
