// What keeping rare items out of public lists costs: the same queries, asked by the owner and by anyone.
import { splitInTime } from "../../scripts/data/events/time-split.ts";
import { ndcgOf } from "../../scripts/evaluate/served-lists.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { hasRatings } from "../../src/model/objective.ts";
import type { ItemResult, List } from "../../src/query/answers.ts";
import { LIMITS } from "../../src/query/limits.ts";
import type { ShownRecommender } from "../../src/query/recommender.ts";
import { read, replaySets, SHARE } from "./future.ts";
import { replayVisits, type ServedVisit } from "./served-replay.ts";

type Question = [name: string, ask: (model: ShownRecommender) => Promise<List<ItemResult>>, wanted: Set<string>];

/** An item's lists are asked for the visit's first item, and should hold the rest of the visit. */
async function questionsOf({ model, user, history, earlier, includeSeen, wanted }: ServedVisit): Promise<Question[]> {
  const [later, all] = [history, earlier()].map((events) => events.slice(-LIMITS.history));
  const questions: Question[] = [
    ["a user, with later events posted", (asked) => asked.recommendFrom(later, { user, includeSeen }), wanted],
    ["a visitor", (asked) => asked.recommendFrom(all, { includeSeen }), wanted],
    ...(["taste", "together", "next"] as const).map(
      (by): Question => [`a visitor, by=${by}`, (asked) => asked.recommendFrom(all, { includeSeen, by }), wanted],
    ),
  ];
  const [item, ...rest] = wanted;
  if (rest.length === 0 || (await model.rank([item])).unknown.length > 0) return questions;
  return [
    ...questions,
    ["together", (asked) => asked.together(item), new Set(rest)],
    ["similar", (asked) => asked.similar(item), new Set(rest)],
  ];
}

export async function publicRows(): Promise<string[][]> {
  const scratch = createScratch();
  const rows: string[][] = [];
  for (const [name, file, includeSeen] of replaySets(scratch.path)) {
    const { ids, whole } = await read(file);
    if (hasRatings(whole.pairs.feedback)) continue;
    const future = splitInTime(whole, { by: "time", share: SHARE });
    const sums = new Map<string, { lists: number; owner: number; anyone: number }>();
    await replayVisits({ ids, past: future.past, future, includeSeen }, async (visit) => {
      for (const [list, ask, wanted] of await questionsOf(visit)) {
        const sum = sums.get(list) ?? { lists: 0, owner: 0, anyone: 0 };
        sum.lists++;
        sum.owner += ndcgOf(await ask(visit.model), wanted);
        sum.anyone += ndcgOf(await ask(visit.forPublic), wanted);
        sums.set(list, sum);
      }
    });
    for (const [list, { lists, owner, anyone }] of sums)
      rows.push([name, list, String(lists), (owner / lists).toFixed(4), (anyone / lists).toFixed(4)]);
  }
  scratch.remove();
  return rows;
}
