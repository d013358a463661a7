import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { rollBack } from "../../scripts/deploy/publish/versions.ts";
import { openModel, train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { listIds } from "../../scripts/pack/open.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { startCloudflare } from "../deploy/cloudflare.ts";
import { writeFiles } from "../deploy/support.ts";
import { problemDetail } from "../http/fixture.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { dayOf, writeRows } from "../support/shop.ts";
import { CATALOGUE, EVENTS, FUTURE, PAST, site } from "./site.ts";
import { crowd, idsOf, OWNER, WITH_TOKEN } from "./support.ts";

const STORAGE = {
  r2_buckets: [{ binding: "MODELS", bucket_name: "edge-als-models" }],
  kv_namespaces: [{ binding: "POINTER", id: "pointer" }],
};

const shop = (options = {}) =>
  site(({ ratings, ...files }) =>
    train(ratings, { ...files, rank: 8, privateColumns: ["cost"], threads: 1, quiet: true, ...options }),
  );

test("no event counts twice or is missed, after a retrain, a refresh and a rollback", async () => {
  const { worker, again, at, out, ratings } = await shop({ eventWeights: { purchase: 4 } });
  const first = await openModel(out);
  const { details } = await first.item("craze");
  expect(details).toHaveProperty("cost");
  const users = ["c1", "c2", "c3", "c4", "newcomer", "visitor"];
  async function histories() {
    await worker.reread();
    return Promise.all(users.map(worker.history));
  }
  await worker.add([
    ...FUTURE,
    { user: "newcomer", item: "brand new", type: "cart" },
    { user: "visitor", item: "craze", type: "view" },
  ]);
  await worker.erase("c3");
  const before = await histories();

  // A newer export, which has some of the store's purchases, and still has the erased user.
  const exported = writeRows(at("newer.csv"), [
    ...PAST,
    ...FUTURE.filter(({ time, type }) => time < dayOf(180) && type === "purchase"),
  ]);
  const result = await again({ ratings: exported });
  expect(result).toMatchObject({ published: true, previous: first.card.version, comparison: { isWorse: false } });
  expect(result.comparison.visits).toBeGreaterThan(50);
  expect(await histories()).toEqual(before);
  expect((await worker.get("/v1/model")).version).toBe(result.version);

  const second = await openModel(out);
  expect(await listIds(out, "users")).toEqual(expect.arrayContaining(["newcomer", "visitor"]));
  expect(await listIds(out, "users")).not.toContain("c3");
  expect(second.card.vectors.taste.settings).toEqual(first.card.vectors.taste.settings);
  expect(second.card.attributes).toEqual(first.card.attributes);
  expect((await worker.get("/v1/items/craze")).details).toEqual(details);
  expect((await worker.json("/v1/items/craze")).details).toEqual({});

  await worker.add([{ user: "c1", item: "oddment1", type: "view" }]);
  await worker.send("/v1/users/c4/join", { visitor: "visitor" });
  const after = await histories();
  expect([after[0].oddment1, after[3].craze, after[5]]).toEqual([
    (before[0].oddment1 ?? 0) + 1,
    (before[3].craze ?? 0) + 1,
    {},
  ]);
  await refreshModel({
    model: out,
    items: writeRows(at("more.csv"), [{ item: "x", title: "The x" }]),
    reporter: silent,
  });
  await worker.publish(out);
  expect(await histories()).toEqual(after);
  await rollBack(await worker.store(), first.card.version, {});
  expect(await histories()).toEqual(after);

  await expect(again()).rejects.toThrow(/trained on a file.*--force/);
  const worse = await again({ ratings, settings: { method: "ials", rank: 1, iterations: 1 } });
  expect(worse).toMatchObject({ published: false, reason: "worse", version: first.card.version });
  expect(worse.comparison.next).toBeLessThan(worse.comparison.live - worse.comparison.noise);
  expect(await (await worker.store()).readPointer()).toContain(first.card.version);
});

test("a file of other people is found to be worse, on one event of each user that was posted late", async () => {
  const { worker, again, at } = await shop();
  const nextVolumes = FUTURE.filter(({ item }) => item.startsWith("saga")).reverse();
  const lastTime = (user: string) => Date.parse(PAST.findLast((event) => event.user === user)?.time ?? dayOf(0));
  const late = [...new Map(nextVolumes.map((event) => [event.user, event])).values()];
  await worker.add(late.map((event) => ({ ...event, time: new Date(lastTime(event.user) + 60_000).toISOString() })));
  const others = writeRows(
    at("others.csv"),
    PAST.map((event) => ({ ...event, user: `other ${event.user}` })),
  );
  expect(await again({ ratings: others, validate: false })).toMatchObject({ published: false, reason: "worse" });
});

test("of two runs at once, one publishes; and a new catalogue keeps its private column", async () => {
  const { worker, again, at, out, ratings } = await shop({ method: "ials", validate: false });
  await worker.add(FUTURE.slice(0, 5));
  const items = writeRows(
    at("renamed.csv"),
    CATALOGUE.map((item) => ({ ...item, title: `New ${item.item}` })),
  );
  const { promise: finished, resolve: finish } = Promise.withResolvers();
  let opened = 0;
  async function onStore(work) {
    if (++opened === 2) await finished;
    return work(await worker.store(), {});
  }
  const options = { ratings, items, validate: false };
  const late = again({ ...options, settings: { rank: 4 }, pulled: at("elsewhere.jsonl"), onStore });
  await expect.poll(() => opened, { timeout: 60_000 }).toBe(2);
  const first = await again(options).finally(finish);
  expect(await late).toMatchObject({ published: false, reason: "superseded", version: first.version });
  expect(await again(options)).toMatchObject({ published: false, reason: "unchanged", version: first.version });

  const model = await openModel(out);
  expect([model.card.version, model.card.signals, model.card.vectors.taste.rank]).toEqual([
    first.version,
    undefined,
    8,
  ]);
  await worker.reread();
  expect(await worker.json("/v1/items/craze")).toMatchObject({ title: "New craze", details: {} });
  expect(readFileSync(at("pulled.jsonl"), "utf8")).toBe(readFileSync(at("elsewhere.jsonl"), "utf8"));
});

test("columns stay public and private with the live catalogue and with a new one, whose new columns go by their names", async () => {
  const withColumns = (columns: object) =>
    CATALOGUE.map((item) => ({ ...item, grape: "Syrah", brand: "Zorn", ...columns }));
  const settings = { method: "ials", rank: 4, validate: false, threads: 1, quiet: true } as const;
  const { worker, again, at, ratings } = await site(({ ratings, items, out }) =>
    train(ratings, {
      ...settings,
      out,
      items: writeRows(items, withColumns({ rack: "B2" })),
      publicColumns: ["grape"],
      privateColumns: ["brand"],
    }),
  );
  async function shownAfter(options: object) {
    await again({ ratings, validate: false, force: true, ...options });
    await worker.reread();
    return Object.keys((await worker.json("/v1/items/craze")).details).sort();
  }
  expect(await shownAfter({})).toEqual(["grape"]);
  expect(await shownAfter({ reading: { publicColumns: ["rack"] } })).toEqual(["grape", "rack"]);
  const items = writeRows(at("wider.csv"), withColumns({ rack: "B3", colour: "red", remark: "Slow" }));
  expect(await shownAfter({ items })).toEqual(["colour", "grape", "rack"]);
});

test("a site starts from its catalogue, answers from content and live events, and grows a full model", async () => {
  const { worker, again, at, out } = await site(({ items, out }) =>
    cliJson(["train", "--items", items, "--out", out, "--rank", "8", "--private-columns", "cost"]),
  );
  const ofKind = (list, kind: string) =>
    idsOf(list)
      .slice(0, 3)
      .every((id) => id.startsWith(kind));
  expect(await again()).toMatchObject({ published: false, reason: "no-events" });
  await cliJson(["report", "--model", out, "--out", at("report.html")]);
  expect(readFileSync(at("report.html"), "utf8")).toMatch(/^(?![\s\S]*(NaN|undefined))[\s\S]*catalogue alone/);
  expect(ofKind(await worker.get("/v1/items/saga3-2/similar"), "saga3")).toBe(true);
  expect(await worker.list("first")).toMatchObject({ by: "popular", results: { length: 10 } });
  expect(await problemDetail(worker.fetch("/v1/items/craze/top-users", { headers: OWNER }), 409)).toContain("retrain");

  await refreshModel({
    model: out,
    items: writeRows(at("more.csv"), [{ item: "late", title: "The late one" }]),
    reporter: silent,
  });
  await worker.publish(out);
  await worker.add([{ user: "first", item: "saga5-2", type: "view" }, ...crowd("late", 3), ...crowd("craze", 2)]);
  await worker.mergeTrends();
  expect(ofKind(await worker.list("first", "?explain=true"), "saga5")).toBe(true);
  for (const path of ["/v1/trending", "/v1/popular", "/v1/users/nobody/recommendations"]) {
    expect(idsOf(await worker.get(path)).slice(0, 2)).toEqual(["late", "craze"]);
  }

  // A handful of events must not cost it the catalogue.
  expect((await again()).card).toMatchObject({ counts: { users: 6, items: 3 }, blend: { weights: "fixed" } });
  await worker.reread();
  expect(ofKind(await worker.list("first"), "saga5")).toBe(true);

  await worker.add(EVENTS);
  const { card } = await again();
  expect(card).toMatchObject({
    counts: { users: 206 },
    blend: { weights: "learned" },
    vectors: { taste: { rank: 8 } },
  });
  await worker.reread();
  expect(idsOf(await worker.get("/v1/items/camera3/together"))[0]).toBe("strap3");
  expect(await worker.history("first")).toEqual({ "saga5-2": 1 });
  expect((await worker.json("/v1/items/craze")).details).toEqual({});
});

test("the command retrains through Cloudflare's API, or its stand-in, from a file with an order and no times", async () => {
  const { worker, at, ratings } = await site(({ ratings, out }) => {
    writeRows(
      ratings,
      PAST.map(({ user, item }) => ({ user, item })),
    );
    return train(ratings, { out, ordered: true, rank: 4, validate: false, threads: 1, quiet: true });
  });
  const cloudflare = await startCloudflare(worker);
  onTestFinished(cloudflare.stop);
  await writeFiles(at("."), { "wrangler.json": { name: "shop", ...STORAGE } });
  await worker.add([...crowd("camera1", 3), { user: "c1", item: "camera2", type: "x".repeat(100) }]);
  // Visitors can invent more types than a model can hold.
  await worker.add(Array.from({ length: 300 }, (_, type) => ({ user: "odd", item: "camera2", type: `type ${type}` })));
  const env = { ...cloudflare.environment(at(".")), ...WITH_TOKEN };
  const call = ["retrain", ratings, "--url", worker.url, "--remote", "--no-validate", "--out", "next"];
  const { stdout, stderr } = await runCli(call, { cwd: at("."), env });
  const next = await openModel(at("next"));
  expect(stdout, stderr).toMatch(
    new RegExp(`Added 304 events[^]*too few new visits[^]*Version ${next.card.version} is live`),
  );
  expect(idsOf(await next.recommendFrom([{ item: "saga3-3" }], { by: "next" })).slice(0, 3)).toContain("saga3-4");
  expect(idsOf(await next.trending({ minRatings: 0 }))).toEqual(["camera1", "camera2"]);
  await worker.reread();
  expect((await worker.get("/v1/model")).version).toBe(next.card.version);
});
