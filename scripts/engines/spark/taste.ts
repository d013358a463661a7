// The items' `taste` vectors that the blend is learned and scored with. Spark fits them, and the driver ranks by them.
import { join } from "node:path";
import type { RatingMatrix } from "../../data/rating-matrix.ts";
import { type ItemFactors, matrixOf } from "../../fit/parts.ts";
import { FactorStore } from "./factors.ts";
import type { SparkFit, SparkObjective } from "./fits.ts";
import { writeRows } from "./send.ts";
import type { Session } from "./session.ts";

export async function fitTaste(session: Session, rows: RatingMatrix, fit: SparkFit): Promise<ItemFactors> {
  await session.withFolder(async (folder) =>
    session.ask("fit", { rows: await writeRows(join(folder, "rows.csv"), rows), fits: { taste: fit } }),
  );
  return fetchTaste(session, rows.itemCount, fit);
}

/** Of the job's latest `fit` or `evaluate`. */
export function fetchTaste(session: Session, itemCount: number, { rank }: SparkFit): Promise<ItemFactors> {
  return session.withFolder(async (folder) => {
    const out = join(folder, "taste");
    const objective = await session.ask<SparkObjective>("taste", { items: itemCount, out });
    const store = new FactorStore();
    try {
      const { matrix } = await store.read(out, rank);
      return { items: matrixOf(matrix.read(0, matrix.rows), rank), objective };
    } finally {
      store.close();
    }
  });
}
