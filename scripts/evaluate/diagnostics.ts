// What the report shows of a model's errors, beyond its scores. Kept in the model's folder, and never published.

export const DIAGNOSTICS_FILE = "diagnostics.json";
export const DIAGNOSTICS_FORMAT = 1;

/** All of it comes from the model that was fitted without the held-out rows. */
export interface Diagnostics {
  format: typeof DIAGNOSTICS_FORMAT;
  /** The `taste` objective after each iteration, per training row. */
  tasteLoss?: { iteration: number; loss: number }[];
  /** Measured on an even sample of the rows where there are many. */
  errorByIteration?: { iteration: number; trainRmse: number; testRmse: number }[];
  /** For each actual rating, or band of them: the spread of the predictions. */
  predictedByActual?: { actual: number; rows: number; mean: number; p10: number; p90: number }[];
  /** By how many training ratings the user has, from `least` to `most`. */
  errorByActivity?: { least: number; most: number; rows: number; rmse: number; biasesRmse: number }[];
  sample?: { user: string; item: string; actual: number; predicted: number }[];
}
