import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import * as schemas from "../../src/http/answer-schemas.ts";
import { modelCard } from "../../src/http/card-schema.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import { runCli } from "../support/cli.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { AWKWARD_IDS, awkwardModel, ITEM, OPEN, post, problemDetail, USER } from "./fixture.ts";

const CATEGORY = "Sci/Fi & 📚";
const history = [{ item: ITEM, rating: 5 }, { item: "📚" }, { item: "nothing" }];
const historyFlags = ["--history", `${ITEM}=5`, "--history", "📚", "--history", "nothing"];
const pairs = [
  { user: USER, item: ITEM },
  { user: "nobody", item: "7" },
];

/** Each question three ways: over HTTP, on the command line, and of the recommender itself. */
const QUESTIONS = [
  {
    path: `/v1/items/${ITEM}/similar?by=rating&limit=4&offset=1&minRatings=0&exclude=7&exclude=007&category=${encodeURIComponent(CATEGORY)}`,
    command: [
      ...`similar ${ITEM} --by rating --limit 4 --offset 1 --min-ratings 0 --exclude 7 --exclude 007`.split(" "),
      ...["--category", CATEGORY],
    ],
    ask: (model: Recommender) =>
      model.similar(ITEM, {
        by: "rating",
        limit: 4,
        offset: 1,
        minRatings: 0,
        exclude: ["7", "007"],
        category: [CATEGORY],
      }),
    schema: schemas.itemList,
  },
  {
    path: `/v1/items/${ITEM}/top-users?metric=cosine&includeSeen=false&limit=50`,
    command: `top-users ${ITEM} --metric cosine --no-include-seen --limit 50`.split(" "),
    ask: (model: Recommender) => model.topUsers(ITEM, { metric: "cosine", includeSeen: false, limit: 50 }),
    schema: schemas.userList,
  },
  {
    path: `/v1/users/${USER}/recommendations?explain=true&includeSeen=true`,
    command: ["recommend", USER, "--explain", "--include-seen"],
    ask: (model: Recommender) => model.recommend(USER, { explain: true, includeSeen: true }),
    schema: schemas.recommendations,
  },
  {
    path: "/v1/recommendations?limit=3&explain=true",
    body: { history, limit: 7 },
    command: ["recommend", ...historyFlags, "--limit", "7", "--explain"],
    ask: (model: Recommender) => model.recommendFrom(history, { limit: 7, explain: true }),
    schema: schemas.visitorList,
  },
  {
    path: `/v1/users/${USER}/recommendations`,
    body: { history, by: "content" },
    command: ["recommend", USER, ...historyFlags, "--by", "content"],
    ask: (model: Recommender) => model.recommendFrom(history, { user: USER, by: "content" }),
    schema: schemas.visitorList,
  },
  {
    path: `/v1/users/${USER}/similar`,
    command: ["similar-users", USER],
    ask: (model: Recommender) => model.similarUsers(USER),
    schema: schemas.userList,
  },
  {
    path: `/v1/users/${USER}/ratings?limit=2&offset=1`,
    command: ["ratings", USER, "--limit", "2", "--offset", "1"],
    ask: (model: Recommender) => model.ratings(USER, { limit: 2, offset: 1 }),
    schema: schemas.userRatings,
  },
  {
    path: `/v1/predict?user=${USER}&item=${ITEM}`,
    command: ["predict", USER, ITEM],
    ask: (model: Recommender) => model.predict(USER, ITEM),
    schema: schemas.prediction,
  },
  {
    path: "/v1/predict",
    body: { pairs },
    command: ["predict", USER, ITEM, "nobody", "7"],
    ask: (model: Recommender) => model.predictMany(pairs),
    schema: schemas.predictions,
  },
  {
    path: "/v1/items?q=CAFE+open",
    command: ["search", "CAFE", "open"],
    ask: (model: Recommender) => model.searchTitles("CAFE open"),
    schema: schemas.titleMatches,
  },
  {
    path: "/v1/popular?sort=mean&limit=3",
    command: ["popular", "--sort", "mean", "--limit", "3"],
    ask: (model: Recommender) => model.popular({ sort: "mean", limit: 3 }),
    schema: schemas.itemList,
  },
  { path: `/v1/items/${ITEM}`, command: ["item", ITEM], ask: (model: Recommender) => model.item(ITEM) },
  { path: "/v1/model", command: ["card"], ask: (model: Recommender) => model.card },
];

describe.each([{ paged: false }, { paged: true }])("a model with paged: $paged", ({ paged }) => {
  let folder: string;
  let model: Recommender;
  let worker: TestWorker;
  beforeAll(async () => {
    folder = await awkwardModel({ paged });
    model = await openModel(folder);
    worker = await startWorker({ model: folder, variables: OPEN });
    expect(model.card.vectors.taste?.search.similar.exact).toBe(!paged);
  });
  afterAll(() => worker.stop());

  test.each(QUESTIONS)("$path is answered alike everywhere", async ({ path, body, command, ask, schema }) => {
    const text = await (await worker.fetch(path, body && post(body))).text();
    expect(text).toBe(JSON.stringify(await ask(model)));
    const answer = JSON.parse(text);
    expect(answer.results ?? [answer]).not.toHaveLength(0);
    // Parsing drops what a schema does not describe, so this also finds fields that OpenAPI lacks.
    if (schema) expect(schema.parse(answer)).toEqual(answer);
    expect(await runCli([...command, "--model", folder, "--json"])).toEqual({
      code: 0,
      stdout: `${text}\n`,
      stderr: "",
    });
  });

  test("the card is as described", async () => {
    const card = await worker.json("/v1/model");
    expect(Object.keys(modelCard.parse(card)).sort()).toEqual(Object.keys(card).sort());
    expect(await worker.json("/health")).toEqual({ status: "ok", model: card.version });
  });

  test.each(AWKWARD_IDS)("the id %j works on every route", async (id) => {
    const encoded = encodeURIComponent(id);
    const same = async (path: string, expected: unknown, body?: object) =>
      expect(await (await worker.fetch(path, body && post(body))).text(), path).toBe(JSON.stringify(await expected));

    const forms = [["-", `?id=${encoded}`], ...(/^\.+$/.test(id) ? [] : [[encoded, ""]])];
    for (const [segment, query] of forms) {
      await same(`/v1/items/${segment}${query}`, model.item(id));
      await same(`/v1/items/${segment}/similar${query}`, model.similar(id));
      await same(`/v1/items/${segment}/top-users${query}`, model.topUsers(id));
      await same(`/v1/users/${segment}/recommendations${query}`, model.recommend(id));
      await same(`/v1/users/${segment}/recommendations${query}`, model.recommendFrom(history, { user: id }), {
        history,
      });
      await same(`/v1/users/${segment}/similar${query}`, model.similarUsers(id));
      await same(`/v1/users/${segment}/ratings${query}`, model.ratings(id));
    }

    const item = await worker.json(`/v1/items/-?id=${encoded}`);
    expect(item).toMatchObject({ id, title: `Awkward ${id} title` });
    expect(Object.entries(item.details)).toEqual([["__proto__", "kept"]]);
    expect((await worker.json(`/v1/users/-/ratings?id=${encoded}`)).total).toBeGreaterThan(0);

    const pair = { user: id, item: id };
    expect(await worker.json(`/v1/predict?user=${encoded}&item=${encoded}`)).toMatchObject({ ...pair, cold: false });
    expect((await worker.json("/v1/predict", post({ pairs: [pair] }))).results).toMatchObject([
      { ...pair, cold: false },
    ]);
    expect(await worker.json("/v1/recommendations", post({ history: [{ item: id }] }))).toMatchObject({ used: 1 });

    const ids = async (path: string) => (await worker.json(path)).results.map((result: { id: string }) => result.id);
    const list = `/v1/popular?limit=100&minRatings=0&category=${encodeURIComponent(CATEGORY)}`;
    const others = await ids(`${list}&exclude=${encoded}`);
    expect((await ids(list)).filter((listed: string) => !others.includes(listed))).toEqual([id]);
    expect(await ids(`/v1/items?limit=100&q=${encodeURIComponent(item.title.slice(0, 200))}`)).toContain(id);
  });

  test("an unknown item is a 404, and an unknown user is ordinary", async () => {
    for (const path of ["", "/similar", "/top-users"]) {
      expect(await problemDetail(worker.fetch(`/v1/items/toString${path}`), 404)).toContain("toString");
    }
    expect(await worker.json("/v1/users/toString/recommendations")).toMatchObject({ by: "popular" });
    expect(await worker.json(`/v1/predict?user=toString&item=${ITEM}`)).toMatchObject({ cold: true });
  });

  test("a body may give an id as a number, and a click as a null rating", async () => {
    const loose = await worker.json("/v1/recommendations", post({ history: [{ item: 7, rating: null }] }));
    expect(loose).toEqual(await worker.json("/v1/recommendations", post({ history: [{ item: "7" }] })));
    expect(loose.used).toBe(1);
  });

  test("only the command line can force a scan of everything", async () => {
    const { stdout } = await runCli(["similar", ITEM, "--exact", "--limit", "100", "--model", folder, "--json"]);
    expect(stdout.trim()).toBe(
      JSON.stringify(await (await openModel(folder, { exact: true })).similar(ITEM, { limit: 100 })),
    );
    const coldCost = async (query: string) => {
      await worker.restart();
      const timing = (await worker.fetch(`/v1/items/${ITEM}/similar${query}`)).headers.get("Server-Timing");
      // What is held depends on how many pages are still on their way to the Cache API.
      return /reads=\d+ bytes=\d+/.exec(timing)[0];
    };
    expect(await coldCost("?exact=true")).toBe(await coldCost(""));
  });
});
