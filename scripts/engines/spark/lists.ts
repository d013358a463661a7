// Scores Spark's lists. The cluster finds each user's candidates, and the ranking pipeline here makes the lists.
import { join } from "node:path";
import type { DuckDBListValue } from "@duckdb/node-api";
import type { FactorName } from "../../../src/model/card.ts";
import type { RankingScores } from "../../../src/model/scores.ts";
import { type HeldOutUser, ListEvaluator } from "../../evaluate/list-evaluator.ts";
import { partChunks } from "./parquet.ts";
import type { Session } from "./session.ts";

/** For the vectors that the job has just evaluated. `itemCounts` has each item's training rows. */
export async function scoreLists(
  session: Session,
  { by, k, itemCounts }: { by: FactorName; k: number; itemCounts: number[] },
): Promise<RankingScores | undefined> {
  const evaluator = new ListEvaluator(Uint32Array.from(itemCounts), k);
  return session.withFolder(async (folder) => {
    const out = join(folder, "candidates");
    const request = { by, k, min_ratings: evaluator.minRatings, out };
    const users = await session.ask<number>("candidates", request, "Finding candidates on Spark");
    if (users === 0) return undefined;
    const scores = await evaluator.score(by, heldOutUsers(out));
    return { k, users, ...scores, baselines: { popular: await evaluator.score("popular", heldOutUsers(out)) } };
  });
}

async function* heldOutUsers(folder: string): AsyncGenerator<HeldOutUser> {
  for await (const chunk of partChunks(folder, "seen, relevant, items, scores")) {
    for (const row of chunk.getRows() as (DuckDBListValue | null)[][]) {
      const [seen, relevant, items, scores] = row.map((list) => list?.items as number[]);
      yield { seen: Uint32Array.from(seen), relevant: new Set(relevant), top: items && { items, scores } };
    }
  }
}
