// No public list is one person's history.
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { type TrainOptions, train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { modelIn, openModel } from "../../scripts/pack/open.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { Recommender } from "../../src/query/recommender.ts";
import { asUser, idsOf, OWNER, startLive } from "../events/support.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf, shopEvents, writeRows } from "../support/shop.ts";
import { bearer, inSeconds, post, signed } from "./fixture.ts";

const order = (user: string, day: number, items: string[]) =>
  items.map((item) => ({ user, order: `${user}-${day}`, time: dayOf(day), item, type: "purchase" }));

const [BASKET, NEXT_ORDER] = [
  ["crutch", "bandage"],
  ["wig", "scarf"],
];
const SECRETS = [...BASKET, ...NEXT_ORDER];
/** One person had `lone` and `blank`, two had `pair`, and three `trio`. Each of their other items has five more buyers. */
const EVENTS = [
  ...shopEvents({ customers: 150 }),
  ...SECRETS.flatMap((item) => [1, 2, 3, 4, 5].flatMap((buyer) => order(`${item}${buyer}`, 1, [item]))),
  ...order("ann", 2, ["lone", "blank", "pair", "trio", ...BASKET]),
  ...order("ann", 3, NEXT_ORDER),
  ...order("bob", 2, ["pair", "trio"]),
  ...order("cat", 2, ["trio"]),
];
const RARE = ["lone", "pair", "blank"];
/** `blank` is not in the catalogue. */
const TITLES = { lone: "Oak telescope", pair: "Ash telescope", trio: "Tripod", unsold: "Brass telescope" };

async function trained(events: object[], titles: Record<string, string> | undefined, options: TrainOptions = {}) {
  const folder = await scratchFolder();
  const catalogue = Object.entries(titles ?? {}).map(([item, title]) => ({ item, title }));
  const items = titles && writeRows(join(folder, "items.csv"), catalogue);
  const out = join(folder, "model");
  await train(writeRows(join(folder, "events.csv"), events), { items, out, threads: 1, quiet: true, ...options });
  return out;
}

const forPublic = async (folder: string) =>
  new Recommender({ ...(await modelIn(folder)), audience: { isOwner: false } });

const others = EVENTS.map(({ item }) => [item, item.replace("-", " ")]).filter(([item]) => item !== "blank");
const folder = await trained(EVENTS, { ...Object.fromEntries(others), ...TITLES }, { rank: 48 });
const worker = await startLive(folder);
afterAll(() => worker.stop());

type Road = [
  name: string,
  ask: (item: string, headers: Record<string, string>) => Promise<{ by: string; results: [] }>,
];

const SIGNALS = ["blend", "taste", "together", "next"];
const CANDIDATES = ["craze", "staple1", "staple2", "staple3", "saga1-3", "saga2-3", "saga3-3", ...SECRETS];
const posted =
  (path: string, body: (item: string) => object): Road[1] =>
  (item, headers) =>
    worker.json(path, post({ ...body(item), minRatings: 0, explain: true }, headers));
const ROADS: Road[] = [
  ...["together?", "similar?", "similar?by=taste&"].map(
    (tail): Road => [tail, (item, headers) => worker.json(`/v1/items/${item}/${tail}minRatings=0`, { headers })],
  ),
  ...SIGNALS.flatMap((by): Road[] => [
    [`a history by ${by}`, posted("/v1/recommendations", (item) => ({ history: [{ item }], by }))],
    [`rank by ${by}`, posted("/v1/rank", (item) => ({ history: [{ item }], by, items: CANDIDATES, limit: 4 }))],
  ]),
];

const secretsIn = (list) => idsOf(list).filter((id) => SECRETS.includes(id));

describe.each(ROADS)("%s", (name, ask) => {
  test("gives the other items of a rare item's buyer to the owner alone", async () => {
    expect((await Promise.all(RARE.map((item) => ask(item, OWNER)))).flatMap(secretsIn)).not.toEqual([]);
    for (const item of RARE) {
      const list = await ask(item, {});
      expect([secretsIn(list), list.results.length], item).toEqual([[], name.startsWith("rank") ? 4 : 10]);
      expect(JSON.stringify(list)).not.toMatch(/"signal":"(taste|together|next)"/);
    }
  });

  test("goes by what was learned once three people had the item", async () => {
    // Only one of the three came back after `trio`.
    const item = name.endsWith("next") ? "saga1-3" : "trio";
    expect((await ask(item, {})).by).toBe((await ask(item, OWNER)).by);
  });
});

test("`by` names what a list went by, and each result that another signal added", async () => {
  const sourcesOf = ({ by, results }) => [by, ...results.map((result) => result.by ?? result.id)];
  const trending = idsOf(await worker.json("/v1/trending"));
  for (const tail of ["together", "similar", "similar?by=content"]) {
    const list = await worker.json(`/v1/items/lone/${tail}`);
    expect(sourcesOf(list)).toEqual(["content", "pair", "unsold", ...Array(8).fill("trending")]);
    expect(idsOf(list).slice(2)).toEqual(trending.slice(0, 8));
    expect(sourcesOf(await worker.json(`/v1/items/blank/${tail}`))).toEqual(["trending", ...trending]);
  }
  const from = (item: string, by: string) => worker.json("/v1/recommendations", post({ history: [{ item }], by }));
  for (const by of SIGNALS) {
    expect(await from("lone", by)).toMatchObject({ by: "content", used: 1 });
    expect((await from("blank", by)).by).toBe("trending");
    expect(await from("no such item", by)).toMatchObject({ by: "popular", used: 0 });
  }
});

test("buy again lists a rare item of the history, and nothing after it", async () => {
  const list = await worker.json("/v1/recommendations", post({ history: [{ item: "lone" }], by: "repeat" }));
  expect([list.by, idsOf(list)]).toEqual(["repeat", ["lone"]]);
});

test("a well-bought item does not lead back to the rare ones in one person's basket", async () => {
  const history = [{ item: "crutch" }];
  const roads = (headers) => [
    ...["together", "similar"].map((tail) => worker.json(`/v1/items/crutch/${tail}?minRatings=0`, { headers })),
    ...["blend", "taste", "together"].map((by) =>
      worker.json("/v1/recommendations", post({ history, by, minRatings: 0 }, headers)),
    ),
    ...["taste", "together"].map((by) =>
      worker.json("/v1/rank", post({ history, by, items: [...RARE, ...CANDIDATES.slice(0, 7)], limit: 3 }, headers)),
    ),
    worker.json("/v1/recommendations", post({ history: [{ item: "wig" }], by: "blend", minRatings: 0 }, headers)),
  ];
  const rareIn = async (headers) =>
    (await Promise.all(roads(headers))).map((list) => idsOf(list).some((id) => RARE.includes(id)));
  expect(await rareIn(OWNER)).not.toContain(false);
  expect(await rareIn({})).not.toContain(true);
});

test("nor is a list one person's history where the item's other buyers had nothing with it, or after it", async () => {
  const leaks = async (item: string, headers: Record<string, string>) => {
    const lists = await Promise.all(ROADS.map(([, ask]) => ask(item, headers)));
    return ROADS.filter((_, road) => secretsIn(lists[road]).some((id) => id !== item)).map(([name]) => name);
  };
  expect(await leaks("crutch", OWNER)).toEqual(ROADS.map(([name]) => name));
  expect(await leaks("crutch", {})).toEqual([]);

  const staying = ["dan", "eve", "fay"].flatMap((user) => order(user, 2, ["kettle", "staple1"]));
  const events = [...EVENTS, ...staying, ...order("dan", 3, NEXT_ORDER)];
  const out = await trained(events, undefined, { validate: false, rank: 4 });
  await refreshModel({
    model: out,
    items: writeRows(join(out, "../new.csv"), [{ item: "x", title: "X" }]),
    reporter: silent,
  });
  const from = async (model: Recommender, by: string) =>
    idsOf(await model.recommendFrom([{ item: "kettle" }], { by, limit: 2 }));
  expect((await from(await openModel(out), "next")).sort()).toEqual(NEXT_ORDER.toSorted());
  expect(await from(await forPublic(out), "next")).not.toContain("wig");
  expect((await from(await forPublic(out), "together"))[0]).toBe("staple1");
});

test.each(SIGNALS)("by=%s, a visitor's trained history unlocks nobody's basket", async (by) => {
  const path = `/v1/users/bob/recommendations?by=${by}&explain=true&minRatings=0&limit=100`;
  const headers = bearer(await signed({ sub: "bob", exp: inSeconds(600), visitor: true }));
  const tracedIn = ({ results }) =>
    results.filter(({ id, because }) => SECRETS.includes(id) && because.some(({ id }) => id === "pair"));
  expect(tracedIn(await worker.json(path, { headers: await asUser("bob") }))).not.toEqual([]);
  expect(tracedIn(await worker.json(path, { headers }))).toEqual([]);
});

test("a cosine by content does not show which of two rare items was bought with a third", async () => {
  const events = [...order("ann", 1, ["red", "mug"]), ...order("bob", 1, ["blue"])];
  const model = await trained([...events, ...order("cat", 1, ["mug"]), ...order("dan", 1, ["mug"])], {
    mug: "plain mug",
    red: "red mug",
    blue: "blue mug",
    lamp: "lamp",
  });
  const gapIn = async (asked: Recommender) => {
    const { results } = await asked.similar("mug", { by: "content" });
    return results[0].score - results[1].score;
  };
  expect(await gapIn(await openModel(model))).toBeGreaterThan(0.01);
  expect(await gapIn(await forPublic(model))).toBeCloseTo(0, 6);
});

test.each(SIGNALS)("by=%s, an event that a visitor or a customer sends unlocks nobody's basket", async (by) => {
  const visitor = await worker.json("/v1/visitors", { method: "POST" });
  const customer = `c${SIGNALS.indexOf(by)}`;
  for (const [user, headers] of [
    [visitor.user, bearer(visitor.token)],
    [customer, await asUser(customer)],
  ]) {
    const path = `/v1/users/${user}/recommendations?by=${by}&minRatings=0&explain=true&limit=100`;
    const history = RARE.map((item) => ({ item, type: "purchase", quantity: 50 }));
    const tracedIn = ({ results }) =>
      results.filter(({ id, because }) => SECRETS.includes(id) && because.some((reason) => RARE.includes(reason.id)));
    expect(tracedIn(await worker.json(path, post({ history }, OWNER)))).not.toEqual([]);
    expect(tracedIn(await worker.json(path, post({ history }, headers)))).toEqual([]);
    await worker.json("/v1/events", post({ events: RARE.map((item) => ({ user, item, type: "view" })) }, headers));
    expect(tracedIn(await worker.json(path, { headers: OWNER }))).not.toEqual([]);
    expect(tracedIn(await worker.json(path, { headers }))).toEqual([]);
  }
});

test.each(SIGNALS)("by=%s, a customer's own stored items keep all that was learned", async (by) => {
  const [path, headers] = [`/v1/users/bob/recommendations?by=${by}&explain=true&limit=2`, await asUser("bob")];
  expect(idsOf(await worker.json(path, { headers }))).toEqual(idsOf(await worker.json(path, { headers: OWNER })));
  const list = await worker.json(path, post({ history: [{ item: "pair" }] }, headers));
  expect(list.results.flatMap(({ because }) => because.map(({ id }) => id))).toContain("pair");
  expect([list.by, secretsIn(list).length > 0]).toEqual([by, true]);
});

describe("a new shop, where nearly every item is rare", async () => {
  const things = ["mug", "lamp", "rug", "vase", "clock", "chair"];
  const ids = ["oak", "brass", "linen", "glass", "slate"].flatMap((stuff) =>
    things.map((thing) => `${stuff}-${thing}`),
  );
  const events = Array.from({ length: 12 }, (_, buyer) =>
    order(`c${buyer}`, buyer, [ids[buyer % 3], ids[3 + 2 * buyer], ids[4 + 2 * buyer]]),
  ).flat();
  const titles = Object.fromEntries(ids.map((id) => [id, id.replace("-", " ")]));
  const model = await forPublic(await trained(events, titles));
  const lists = (item: string, options: object) => [
    model.similar(item, options),
    model.together(item, options),
    ...[undefined, "together", "next"].map((by) => model.recommendFrom([{ item }], { ...options, by })),
  ];

  test.each([{}, { boost: [{ filter: 'id = "oak-rug"', weight: 2 }] }, { pin: ["slate-mug"], maxPer: "title:1" }])(
    "gets full rows in falling order, whose pages neither overlap nor skip, with %j",
    async (rules) => {
      for (const item of ["oak-mug", "brass-lamp", "slate-chair"]) {
        const [whole, first, second] = await Promise.all(
          [{ limit: 20 }, { limit: 7 }, { limit: 13, offset: 7 }].map((page) =>
            Promise.all(lists(item, { ...rules, ...page })),
          ),
        );
        for (const [place, list] of whole.entries()) {
          const scores = list.results.map(({ score }) => score);
          expect([new Set(idsOf(list)).size, idsOf(list).includes(item)]).toEqual([20, false]);
          expect(scores).toEqual(scores.toSorted((a, b) => b - a));
          expect([...first[place].results, ...second[place].results]).toEqual(list.results);
        }
      }
    },
  );

  test("leads with the items that are described alike", async () => {
    for (const list of await Promise.all(lists("brass-lamp", { limit: 9 })))
      expect(idsOf(list).filter((id) => !/brass|lamp/.test(id))).toEqual([]);
  });

  test("with no catalogue and no times, goes on with the bestsellers", async () => {
    const bare = await forPublic(
      await trained(
        events.map(({ user, item }) => ({ user, item })),
        undefined,
      ),
    );
    const popular = await bare.popular({ exclude: ["brass-lamp"] });
    expect(await bare.together("brass-lamp")).toEqual(popular);
    expect(await bare.similar("brass-lamp")).toEqual(popular);
  });

  test("keeps its vectors if it was trained with --method", async () => {
    const plain = await trained(events, titles, { method: "ials" });
    const own = await (await openModel(plain)).similar("brass-lamp");
    const shown = await (await forPublic(plain)).similar("brass-lamp");
    expect([shown.by, idsOf(shown)]).toEqual(["taste", idsOf(own)]);
  });
});
