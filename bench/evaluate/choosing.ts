import { rowsOf } from "../../scripts/data/rating-matrix.ts";
import { chooseTaste } from "../../scripts/evaluate/choose-taste.ts";
import { withFitted } from "../../scripts/fit/als/fit.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { publicRatings } from "../support/data.ts";

/** The time that choosing the settings of `taste` takes, over that of training with them. */
export async function choosingCost(file: string): Promise<number> {
  const workshop = { pool: new Pool(), reporter: silent };
  const rows = rowsOf(await publicRatings(file));
  const started = performance.now();
  const { plan } = await chooseTaste(workshop, rows, {});
  const chosen = performance.now();
  const trained = await withFitted(workshop, { rows, plan, label: "" }, () => performance.now());
  await workshop.pool.close();
  return (chosen - started) / (trained - chosen);
}
