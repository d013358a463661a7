import { chooseTaste } from "../../scripts/evaluate/choose-taste.ts";
import { silent } from "../../scripts/progress.ts";
import { withFitted } from "../../scripts/train/fit.ts";
import { Pool } from "../../scripts/train/pool.ts";
import { rowsOf } from "../../scripts/train/rows.ts";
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
