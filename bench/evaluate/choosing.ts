import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { chooseTaste } from "../../scripts/evaluate/choose-taste.ts";
import { withFitted } from "../../scripts/fit/als/fit.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { publicRatings } from "../support/data.ts";

/** The time that choosing the settings of `taste` takes, over that of training with them. */
export async function choosingCost(file: string): Promise<number> {
  const context = { pool: new Pool(), reporter: silent };
  const rows = ratingMatrixOf(await publicRatings(file));
  const started = performance.now();
  const { plan } = await chooseTaste(context, rows, {});
  const chosen = performance.now();
  const trained = await withFitted(context, { rows, plan, label: "" }, () => performance.now());
  await context.pool.close();
  return (chosen - started) / (trained - chosen);
}
