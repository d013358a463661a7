import { join } from "node:path";
import { expect, test } from "vitest";
import { BOOKS } from "../../scripts/data/demo/catalogue.ts";
import { openModel, train } from "../../scripts/index.ts";
import { scratchFolder } from "../support/environment.ts";
import { demoFiles } from "./models.ts";

test("with the default settings, the generated books give answers that keep to a title's theme and series", async () => {
  const { ratings, items } = await demoFiles();
  const out = join(await scratchFolder(), "model");
  await train(ratings, { items, out, threads: 1, quiet: true });
  const model = await openModel(out);
  const themeOf = ({ id }: { id: string }) => BOOKS[Number(id) - 1].theme;
  for (const book of BOOKS) {
    const lists = [
      model.similar(book.id, { limit: 5 }),
      model.recommendFrom([{ item: book.id, rating: 5 }], { limit: 5, by: "taste" }),
    ];
    for (const { results } of await Promise.all(lists)) {
      expect(results.map(themeOf), book.title).toEqual(new Array(5).fill(book.theme));
    }
  }
  const firstVolumes = BOOKS.filter((book) => book === BOOKS.find(({ series }) => series === book.series));
  let sequels = 0;
  for (const { id, series } of firstVolumes) {
    const { results } = await model.recommendFrom([{ item: id, rating: 5 }], { limit: 1 });
    if (BOOKS[Number(results[0].id) - 1].series === series) sequels++;
  }
  expect(sequels / firstVolumes.length).toBeGreaterThan(0.9);
});
