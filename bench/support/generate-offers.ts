// Generated attributes for a trained model's items, and filters that pass known shares of them.
import type { Catalogue } from "../../scripts/data/tables.ts";
import type { Matrix } from "../../scripts/fit/parts.ts";
import { descendingOrder } from "../../scripts/shared/ordering.ts";
import { seededRandom } from "../../scripts/shared/random.ts";

export interface Offer {
  /** From 0 up to 1,000, at random. */
  price: number;
  /** From 0 up to 1,000, by the direction of the item's `taste`. A filter on it keeps items that are alike. */
  style: number;
  stock: number;
  weight: number;
  size: number;
}

export interface MeasuredFilter {
  text: string;
  share: number;
  passes(offer: Offer): boolean;
}

const below = (name: keyof Offer, limit: number): MeasuredFilter => ({
  text: `${name} < ${limit}`,
  share: limit / 1000,
  passes: (offer) => offer[name] < limit,
});

export const FILTERS: MeasuredFilter[] = [
  ...(["price", "style"] as const).flatMap((name) => [500, 50, 1].map((limit) => below(name, limit))),
  {
    text: "price < 400 AND stock >= 50 AND weight < 50 AND size < 50 AND style >= 0",
    share: 0.05,
    passes: ({ price, stock, weight, size }) => price < 400 && stock >= 50 && weight < 50 && size < 50,
  },
];

/** Adds an `Offer` to each item's details. They are numbers, so they leave its words as they were. */
export function withOffers(ids: string[], taste: Matrix, catalogue?: Catalogue): Catalogue {
  const random = seededRandom(1);
  const direction = Float32Array.from({ length: taste.columns }, () => random() - 0.5);
  const cosines = Float32Array.from(ids, (_, item) => {
    const vector = taste.read(item, 1);
    return vector.reduce((sum, value, d) => sum + value * direction[d], 0) / (Math.hypot(...vector) || 1);
  });
  const styles = new Uint32Array(ids.length);
  for (const [place, item] of descendingOrder(cosines).entries()) styles[item] = (1000 * place) / ids.length;
  const upTo = (most: number): number => Math.floor(most * random());
  return new Map(
    ids.map((id, item) => {
      const offer: Offer = {
        price: upTo(100_000) / 100,
        style: styles[item],
        stock: upTo(100),
        weight: upTo(100),
        size: upTo(100),
      };
      const details = Object.entries(offer).map(([name, value]): [string, string] => [name, String(value)]);
      return [id, { categories: [], ...catalogue?.get(id), details }];
    }),
  );
}
