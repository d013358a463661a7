// The reads of a blended list, on a model whose items are spread over many buckets and pages.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Meter } from "../../bench/http/meter.ts";
import { generateRatings } from "../../bench/support/generate.ts";
import { shelvedCatalogue } from "../../bench/support/generate-events.ts";
import { readCard } from "../../scripts/pack/folder.ts";
import { packModel } from "../../scripts/pack/pack.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { Isolate } from "../../src/query/isolate.ts";
import { Recommender } from "../../src/query/recommender.ts";
import { folderBucket, generatedContents, noiseMatrix, PAGED_SIZES } from "../support/models.ts";
import { scratchFolder } from "../support/scratch.ts";
import { withSignals } from "../support/signals.ts";

const ratings = generateRatings({ users: 2000, items: 6000, ratings: 150_000 });
const { userIds, itemIds, offsets } = ratings;
const generated = generatedContents({ users: userIds.length, items: itemIds.length, rank: 32 });
// Vectors that do not cluster get the widest search.
const taste = { ...generated.taste, items: noiseMatrix(itemIds.length, 32) };
const catalogue = shelvedCatalogue(ratings);
const unsold = "unsold";
catalogue.set(unsold, catalogue.get(itemIds[0]));
const contents = { ...generated, userIds, itemIds, taste, histories: ratings, catalogue };
const folder = join(await scratchFolder(), "model");
const sizes = { ...PAGED_SIZES, searchBytes: 170_000 };
await packModel(await withSignals(contents), folder, { reporter: silent, sizes });
const { version, vectors } = await readCard(folder);

const lengthOf = (user: number) => offsets[user + 1] - offsets[user];
const busiest = userIds[[...userIds.keys()].sort((a, b) => lengthOf(b) - lengthOf(a))[0]];
const events = (count: number) => itemIds.slice(0, count).map((item) => ({ item }));

test("the model is one that takes the most reads", () => {
  expect(vectors.taste?.search.recommendations?.pages).toBeGreaterThan(16);
  expect(lengthOf(userIds.indexOf(busiest))).toBeGreaterThan(1000);
});

type Budget = [name: string, reads: number, ask: (model: Recommender) => Promise<{ by: string }>];

const BUDGETS: Budget[] = [
  ["a stored user", 64, (model) => model.recommend(userIds[7])],
  ["the user with the longest history", 64, (model) => model.recommend(busiest)],
  ["the same with repeats and reasons", 64, (model) => model.recommend(busiest, { includeSeen: true, explain: true })],
  ["a visitor with 20 items", 64, (model) => model.recommendFrom(events(20))],
  ["a visitor with 1,000 items", 168, (model) => model.recommendFrom(events(1000))],
  ["the longest history and 1,000 more", 168, (model) => model.recommendFrom(events(1000), { user: busiest })],
  ["what goes together", 14, (model) => model.together(itemIds[0])],
  ["what is trending", 13, (model) => model.trending()],
];

const OF_FALLBACKS: Budget[] = [
  ["what goes with an item that has only its content", 32, (model) => model.together(unsold)],
  ["what follows it", 32, (model) => model.recommendFrom([{ item: unsold }], { by: "next" })],
];

// Read as clicks, the same pages give lists that keep rare items out.
describe.each([
  ["ratings", BUDGETS],
  ["interactions", [...BUDGETS, ...OF_FALLBACKS]],
] as const)("with %s", (feedback, budgets) => {
  test.each(budgets)("%s: at most %i reads with the pointer's, and none the second time", async (_, most, ask) => {
    const [isolate, meter] = [new Isolate(kernelModule()), new Meter(0)];
    async function open() {
      const model = await isolate.model(version, { bucket: meter.bucket(folderBucket(folder)) }, { isOwner: false });
      return new Recommender({ ...model, card: { ...model.card, feedback } });
    }
    const answer = await ask(await open());
    const { reads } = meter.counts;
    expect(answer.by).not.toBe("popular");
    expect(reads + 1).toBeLessThanOrEqual(most);
    expect([await ask(await open()), meter.counts.reads]).toEqual([answer, reads]);
  });
});
