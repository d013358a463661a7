import { at } from "./vector";

/** scores[i] = rows[i] · query, where the rows are CSR and the query is dense. */
export function scoreSparse(
  offsets: usize,
  columns: usize,
  values: usize,
  count: i32,
  query: usize,
  scores: usize,
): void {
  for (let row = 0; row < count; row++) {
    let sum: f32 = 0;
    for (let entry = load<i32>(at(offsets, row)), end = load<i32>(at(offsets, row), 4); entry < end; entry++) {
      sum += load<f32>(at(values, entry)) * load<f32>(at(query, load<i32>(at(columns, entry))));
    }
    store<f32>(at(scores, row), sum);
  }
}
