// A generated shop with one habit for each signal to find.
import { writeFileSync } from "node:fs";
import { seededRandom } from "../../scripts/shared/random.ts";

const [KINDS, VOLUMES, ODDMENTS, DAYS] = [20, 8, 100, 200];

export const dayOf = (day: number) => new Date(Date.UTC(2011, 0, 1) + Math.round(day * 86_400) * 1000).toISOString();

/**
 * In each order a customer buys the next volume of a series (`saga3-4` follows `saga3-3`). Half of their orders have
 * their own `staple`, a `camera` always comes with its `strap`, and the `craze` sells only in the last days.
 */
export function shopEvents({ customers = 300, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const below = (most: number) => Math.floor(most * random());
  return Array.from({ length: customers }, (_, customer) => {
    const [saga, staple, first] = [below(KINDS), below(KINDS), below(3)];
    const days = Array.from({ length: VOLUMES - 2 }, () => DAYS * random()).sort((a, b) => a - b);
    return days.flatMap((day, visit) => {
      const [items, kind] = [[`saga${saga}-${first + visit}`], below(KINDS)];
      if (random() < 0.5) items.push(`staple${staple}`);
      if (random() < 0.25) items.push(`camera${kind}`, `strap${kind}`);
      if (day > 0.85 * DAYS && random() < 0.2) items.push("craze");
      const order = { user: `c${customer}`, order: `o${customer}-${visit}`, time: dayOf(day) };
      const oddment = { ...order, item: `oddment${below(1 + below(ODDMENTS))}`, type: "view" };
      return [...items.map((item) => ({ ...order, item, type: "purchase" })), oddment];
    });
  }).flat();
}

export function writeRows(path: string, rows: object[]) {
  writeFileSync(path, [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join(""));
  return path;
}
