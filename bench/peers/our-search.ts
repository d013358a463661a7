// Our side of a search contest, in a process of its own: whole queries, from an id to the results.
import { openModel } from "../../scripts/pack/open.ts";

export interface Searching {
  model: string;
  kind: "similar" | "recommend";
  /** Rows of the model, whose ids are their numbers. */
  queries: number[];
}

const { model, kind, queries }: Searching = JSON.parse(process.argv[2]);
const recommender = await openModel(model);
const ask = (row: number): Promise<{ results: { id: string }[] }> =>
  kind === "similar" ? recommender.similar(String(row)) : recommender.recommend(String(row));

const lists: number[][] = [];
for (const row of queries) lists.push((await ask(row)).results.map(({ id }) => Number(id)));
let milliseconds = 0;
for (const row of queries) {
  // The first asking brings its pages into the cache, which is bounded.
  await ask(row);
  const started = performance.now();
  await ask(row);
  milliseconds += performance.now() - started;
}
console.log(JSON.stringify({ seconds: milliseconds / 1000 / queries.length, lists }));
