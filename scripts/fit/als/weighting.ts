import { type Weighting, type WeightingKind, weightOf } from "../../../src/model/objective.ts";
import { type RatingMatrix, summarise } from "../../data/rating-matrix.ts";

/** The kinds worth trying on these rows, the likeliest first. */
export function weightingKinds(rows: RatingMatrix): WeightingKind[] {
  const { graded, min, max } = summarise(rows);
  if (min === max) return ["none"];
  if (rows.feedback === "counts") return ["log", "none"];
  // Weighting every row alike would take a "no" for a "yes".
  if (isYesOrNo(rows)) return ["rating"];
  return graded ? ["rating", "none"] : ["none"];
}

/** 0 and 1, or thumbs down and up as −1 and 1. */
function isYesOrNo(rows: RatingMatrix): boolean {
  const { graded, min, max } = summarise(rows);
  return rows.feedback === "binary" || (rows.feedback === "ratings" && !graded && min <= 0 && max > 0);
}

/** Scales a kind of weight so that its mean over the rows with a value is 1. */
export function fitWeighting(rows: RatingMatrix, wanted: WeightingKind): Weighting {
  const { count, mean, min, max, graded } = summarise(rows);
  const lowestIsDislike = isYesOrNo(rows) || (rows.feedback === "ratings" && graded);
  // Counts and likes are weighed from 0, and ratings from the lowest one.
  const lowest = rows.feedback === "counts" || rows.feedback === "binary" ? 0 : min;
  const kind = wanted === "rating" && !lowestIsDislike && rows.feedback !== "counts" ? "none" : wanted;
  const unscaled: Weighting = { kind, lowest, scale: 1, lowestIsDislike };
  if (kind === "none" && rows.purchase) unscaled.purchase = rows.purchase;
  else if (kind === "none" || max <= (kind === "log" ? 0 : lowest)) return { ...unscaled, kind: "none" };
  if (kind === "rating") return { ...unscaled, scale: 1 / (mean - lowest) };
  let sum = 0;
  for (const value of rows.values) if (!Number.isNaN(value)) sum += weightOf(unscaled, value);
  return { ...unscaled, scale: count / sum };
}
