// What people like this one chose: factors from implicit ALS.
import { factorSignal, solveHistory } from "./shared/factors.ts";
import type { Signal } from "./shared/signal.ts";

export const taste: Signal = factorSignal("taste", async (model, history) => {
  const place = model.layout.factors.taste?.gram;
  const [items, page] = await Promise.all([history, place && model.pages.read(place.page)]);
  const gram = place && page && { matrix: page.floats(0), rows: place.rows };
  return solveHistory(model, "taste", items, () => ({ gram }));
});
