// How well filtered lists and `rank` foresee later visits, beside the simple rules under the same filter.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { splitInTime } from "../../scripts/data/events/time-split.ts";
import { ndcgOf } from "../../scripts/evaluate/served-lists.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { ItemResult, List } from "../../src/query/answers.ts";
import { LIMITS } from "../../src/query/limits.ts";
import { read, replaySets, SHARE } from "./future.ts";
import { listFor, replayVisits, type ServedVisit } from "./served-replay.ts";

const MOST_VISITS = 1500;
const RANKED = 100;

export const RULES_COLUMNS = ["NDCG@10", "among", "blend", "bestsellers", "trending", "buy again"];

/**
 * Each item is put in one of 1,000 lots at random. A visit is asked for under a filter that passes a run of lots,
 * among them that of one of its items. `rank` gets that item and 99 others, drawn by their numbers of events.
 */
export async function rulesRows(): Promise<string[][]> {
  const scratch = createScratch();
  const rows: string[][] = [];
  for (const [name, file, includeSeen] of replaySets(scratch.path)) {
    const { ids, whole } = await read(file);
    const random = seededRandom(1);
    const lots = new Map(ids.itemIds.map((id) => [id, Math.floor(1000 * random())]));
    const items = join(scratch.path, "lots.csv");
    writeFileSync(items, ["item_id,lot", ...[...lots].map(([id, lot]) => `"${id}",${lot}`)].join("\n"));
    const future = splitInTime(whole, { by: "time", share: SHARE });
    const events = future.past.timelines.items;
    const sums = new Map<string, number[]>();
    const add = (among: string, lists: List<ItemResult, string>[], wanted: string[]): void => {
      sums.set(
        among,
        lists.map((list, rule) => (sums.get(among)?.[rule] ?? 0) + ndcgOf(list, new Set(wanted))),
      );
    };

    const replay = { ids, past: future.past, future, includeSeen, options: { items }, mostVisits: MOST_VISITS };
    const visits = await replayVisits(replay, async (visit: ServedVisit) => {
      const { model, wanted, seen, user } = visit;
      const history = visit.history.slice(-LIMITS.history);
      const target = [...wanted][Math.floor(random() * wanted.size)];
      const rules = includeSeen ? (["trending", "repeat"] as const) : (["trending"] as const);
      const listsUnder = (filter: string): Promise<List<ItemResult, string>[]> =>
        Promise.all([
          listFor(visit, { filter }),
          model.popular({ filter, exclude: seen.slice(-1000) }),
          ...rules.map((by) => listFor(visit, { filter, by })),
        ]);
      for (const width of [500, 50, 5]) {
        const run = Math.floor((lots.get(target) as number) / width);
        const passing = [...wanted].filter((id) => Math.floor((lots.get(id) as number) / width) === run);
        const filter = `lot ${run * width} TO ${(run + 1) * width - 1}`;
        add(`${width / 10}% of the items`, await listsUnder(filter), passing);
      }
      const given = new Set([target]);
      while (given.size < RANKED) given.add(ids.itemIds[events[Math.floor(random() * events.length)]]);
      const options = { includeSeen, limit: 10 };
      const shuffled = [...given].sort();
      const ranked = [
        model.rank(shuffled, { ...options, user, history }),
        model.rank(shuffled, { ...options, exclude: seen.slice(-1000) }),
        ...rules.map((by) => model.rank(shuffled, { ...options, user, history, by })),
      ];
      add(
        `${RANKED} given items`,
        await Promise.all(ranked),
        [...wanted].filter((id) => given.has(id)),
      );
    });
    for (const [among, scores] of sums) {
      const figures = scores.map((sum) => (sum / visits).toFixed(4));
      rows.push([name, among, ...figures, ...(includeSeen ? [] : [""])]);
    }
  }
  scratch.remove();
  return rows;
}
