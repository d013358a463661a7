// Lists by a plain scan of a model's contents, in f64.
import type { ModelContents } from "../../scripts/pack/contents.ts";
import { SIZES } from "../../scripts/pack/context.ts";
import { packInputsOf } from "../../scripts/pack/inputs.ts";
import { addToDense } from "../../src/kernel/scan.ts";
import type { VectorName } from "../../src/model/card.ts";
import type { Side } from "../../src/model/manifest.ts";
import { historyOf, vectorsOf } from "./rows.ts";

export const dot = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Array.from(a).reduce((sum, value, index) => sum + value * b[index], 0);

export const cosine = (a: ArrayLike<number>, b: ArrayLike<number>) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;

export const idsOf = ({ results }: { results: { id: string }[] }) => results.map(({ id }) => id);

export interface PlainRow {
  id: string;
  /** Ratings, by the other side's id. */
  rated: Map<string, number>;
  categories: string[];
  vectors: Partial<Record<VectorName, ArrayLike<number>>>;
  bias: number;
}

/** Of `generatedContents`, with the vectors that packing makes of its words. */
export function plainRows(contents: ModelContents) {
  const { userIds, itemIds, histories, catalogue, taste, rating } = contents;
  const { content, predicted } = packInputsOf(contents, SIZES);
  const contentOf = (item: number) => {
    const dense = new Float32Array(content.names.length);
    addToDense(dense, content.vectorOf(item), 1);
    return dense;
  };
  const rowsOf = (side: Side, ids: string[]): PlainRow[] => {
    const [tastes, ratings] = [vectorsOf(taste[side]), vectorsOf(rating[side])];
    return ids.map((id, row) => {
      const categories = side === "items" ? catalogue.get(id).categories : [];
      const vectors = {
        taste: tastes[row] ?? predicted[row - tastes.length],
        rating: ratings[row],
        content: side === "items" ? contentOf(row) : undefined,
      };
      return { id, rated: new Map(), categories, vectors, bias: rating.biases[side][row] };
    });
  };
  const [users, items] = [rowsOf("users", userIds), rowsOf("items", [...new Set([...itemIds, ...catalogue.keys()])])];
  for (const [index, user] of users.entries()) {
    const history = historyOf(histories, index);
    for (const [row, item] of history.items.entries()) {
      user.rated.set(items[item].id, history.values[row]);
      items[item].rated.set(user.id, history.values[row]);
    }
  }
  return { users, items };
}
