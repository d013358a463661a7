import { expect, test } from "vitest";
import { compareWithServed } from "../../bench/evaluate/served.ts";
import { generateRatings } from "../../bench/support/generate.ts";
import { PAGED_SIZES } from "../support/models.ts";
import { historyOf, ratingsOf } from "../support/rows.ts";

test("evaluate's NDCG is within 0.5% of that of the Worker's lists, from a quantised and clustered model", async () => {
  const generated = generateRatings({ users: 400, items: 1200, ratings: 16_000 });
  const clicks = generated.userIds.flatMap((_, user) =>
    historyOf(generated, user).items.map((item) => [user, item, 1]),
  );
  const isHeldOut = ([user], row) => clicks[row - 1]?.[0] !== user || row % 5 === 0;
  const train = clicks.filter((click, row) => !isHeldOut(click, row));
  const { evaluated, served, card } = await compareWithServed(
    ratingsOf(train, "interactions"),
    ratingsOf(clicks.filter(isHeldOut), "interactions"),
    { settings: { rank: 16, lambda: 0.01, unobservedWeight: 0.1 }, sizes: PAGED_SIZES },
  );
  expect(card.vectors.taste.search.recommendations.exact).toBe(false);
  expect(card.signals[0]).toBe("blend");
  expect(evaluated).toBeGreaterThan(0.05);
  expect(Math.abs(evaluated / served - 1)).toBeLessThan(0.005);
});
