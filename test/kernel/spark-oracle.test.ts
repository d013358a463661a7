import { expect, test } from "vitest";
import { sqlText, withDuckDb } from "../../scripts/data/duckdb.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { readRatings } from "../../scripts/data/read-ratings.ts";
import { openSource } from "../../scripts/data/source.ts";
import { AlsWrTrainer } from "../../scripts/fit/als/als-wr.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { EXACT } from "../../scripts/fit/als/trainer.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { dataFile, outside } from "../support/environment.ts";
import { vectorsOf } from "../support/rows.ts";
import { relativeError } from "./twins.ts";

const savedFactors = (side: string) =>
  withDuckDb(async (connection) => {
    const files = sqlText(dataFile(`spark-als/ml-3.0.2-ml100k/${side}Factors/*.parquet`));
    const rows = (
      await connection.runAndReadAll(`SELECT id::VARCHAR, features FROM read_parquet(${files})`)
    ).getRowsJS();
    return new Map(rows);
  });

test.skipIf(!outside.data)("one exact half-step from Spark's item vectors gives Spark's user vectors", async () => {
  const { ratings } = await readRatings(await openSource(dataFile("ml-100k/u.data"), silent), {}, silent);
  const [users, items] = [await savedFactors("user"), await savedFactors("item")];
  const pool = new Pool(1);
  const trainer = new AlsWrTrainer(pool, ratingMatrixOf(ratings), {
    rank: 10,
    seed: 1,
    lambda: 0.01,
    nonnegative: false,
    steps: EXACT,
  });
  const stored = pool.kernel.floats(trainer.items.vectors, ratings.itemIds.length * trainer.width);
  for (const [item, id] of ratings.itemIds.entries()) stored.set(items.get(id), item * trainer.width);
  trainer.halfStep("users", "items");
  const errors = vectorsOf(trainer.vectorSet().users).map((x, user) =>
    relativeError(x, users.get(ratings.userIds[user])),
  );
  expect(errors).toHaveLength(943);
  expect(Math.max(...errors)).toBeLessThan(1e-4);
});
