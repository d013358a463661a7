import { describe, expect, test } from "vitest";
import { profileEvents } from "../../scripts/data/events/profile.ts";
import { profileRatings } from "../../scripts/data/profile.ts";
import { readFeatures } from "../../scripts/data/read-features.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { dataFile, outside } from "../support/environment.ts";
import { readAt } from "./reader.ts";

describe.skipIf(!outside.data)("public data sets, with no flags", () => {
  test.each([
    ["ml-latest-small", { ratings: 100_836, users: 610, items: 9724, min: 0.5, max: 5 }, 9742],
    ["ml-100k", { ratings: 100_000, users: 943, items: 1682, min: 1, max: 5 }, 1682],
    ["ml-1m", { ratings: 1_000_209, users: 6040, items: 3706 }, 3883],
    ["movietweetings-100k", { ratings: 100_000, users: 16_554, items: 10_506, min: 0, max: 10 }, 10_506],
    ["anime-2020", { rows: 499, max: 10 }, 17_562],
    ["ncf-ml-1m/train.tsv.gz", { ratings: 994_169, users: 6040 }, undefined],
    ["gowalla/train.csv.gz", { ratings: 810_128, users: 29_858, items: 40_981, mean: null }, undefined],
    ["gowalla/test.csv.gz", { ratings: 217_242, users: 29_858 }, undefined],
  ])("%s", async (path, counts, titles) => {
    const { ratings, catalogue, warnings } = await readAt(dataFile(path));
    expect(profileRatings(ratings)).toMatchObject(counts);
    expect(catalogue?.size).toBe(titles);
    expect(ratings.itemIds.filter((id) => catalogue && !catalogue.get(id)?.title)).toEqual([]);
    expect(warnings).toEqual([]);
  });

  test("Online Retail has titles, guests and returns", async () => {
    const { counts, reading, catalogue, events } = await readAt(dataFile("online-retail"));
    // Each of the 2,192 invoices that have a sale and no customer is a guest.
    expect(reading).toMatchObject({ feedback: "counts", guests: 2192, skipped: 0 });
    expect(counts).toEqual([6520, 3937, 398_193]);
    expect(catalogue?.get("85123A")?.title).toBe("WHITE HANGING HEART T-LIGHT HOLDER");
    // Its one sale, of 80,995, was cancelled twelve minutes later.
    expect(events.itemIds).not.toContain("23843");
    expect(profileEvents(events)).toMatchObject({
      firstTime: "2010-12-01T08:26:00Z",
      lastTime: "2011-12-09T12:50:00Z",
    });
  });

  test("Groceries has a basket on each line", async () => {
    const { counts, reading, warnings } = await readAt(dataFile("groceries"));
    expect([counts, reading.shape, warnings]).toEqual([[9835, 169, 43_367], "baskets", []]);
  });

  test("YOOCHOOSE keeps its repeated clicks, with their times", async () => {
    const { counts, events, warnings } = await readAt(dataFile("yoochoose-100k"));
    expect([counts.slice(0, 2), warnings]).toEqual([[21_210, 2933], []]);
    expect(profileEvents(events)).toMatchObject({ events: 83_846, firstTime: expect.stringMatching(/^2014-04/) });
  });

  test("MovieTweetings keeps its leading zeros, and its 0 is a rating", async () => {
    const { ratings, reading } = await readAt(dataFile("movietweetings-100k/ratings.dat"));
    expect(ratings.itemIds).toContain("0111161");
    expect(reading).toMatchObject({ zero: "rating", unrated: 0 });
  });

  test("the anime list's 0 is no rating, and its catalogue's Unknown is no value", async () => {
    const { ratings, reading, catalogue = [] } = await readAt(dataFile("anime-2020"));
    expect(reading.zero).toBe("unrated");
    expect(ratings.values).not.toContain(0);
    expect([...catalogue].flatMap(([, item]) => [...item.categories, ...item.details.flat()])).not.toContain("Unknown");
  });

  test("MovieLens 100K's catalogue has accents, and a column for each genre", async () => {
    const { catalogue } = await readAt(dataFile("ml-100k/u.data"), { items: dataFile("ml-100k/u.item") });
    expect(catalogue?.get("543")?.title).toContain("Misérables");
    expect(catalogue?.get("1")?.categories).toEqual(["Animation", "Children's", "Comedy"]);
  });

  test("the tag genome", async () => {
    const { itemIds, names, values } = await readFeatures(dataFile("ml-genome"), silent);
    expect([itemIds.length, names.length, values.length]).toEqual([178, 1128, 199_999]);
    expect(names).toContain("zombies");
  });
});
