import { timedActivity } from "../../bench/support/generate-events.ts";
import { allItemIds } from "../../scripts/data/item-files.ts";
import { signalsWithFixedBlend } from "../../scripts/engines/signals.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { localCounter } from "../../scripts/fit/counted-signals.ts";
import type { ModelContents } from "../../scripts/pack/contents.ts";
import { silent } from "../../scripts/shared/progress.ts";

/** Adds every counted signal, from generated times, and a blend with fixed weights. */
export async function withSignals(contents: ModelContents): Promise<ModelContents> {
  const pool = new Pool(1);
  const engine = { pool, reporter: silent, counter: localCounter(pool) };
  const activity = timedActivity({ ...contents, ...contents.histories });
  const items = { ...contents, itemIds: allItemIds(contents) };
  const signals = await signalsWithFixedBlend(engine, activity, { items }, "Generated.").finally(() => pool.close());
  return { ...contents, signals };
}
