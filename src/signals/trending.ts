// What is popular now, which needs no history. "Now" is the latest event, trained or live.

import { COLUMN_ROWS, pageOfPosition, rowOfPosition, trendOf } from "../model/item-columns.ts";
import type { ItemSet } from "../model/item-set.ts";
import type { TopItems } from "../search/candidate.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";
import { countedSignal } from "./shared/counted.ts";
import { candidatesOf, type SignalInputs } from "./shared/inputs.ts";
import type { Signal, VotingSignal } from "./shared/signal.ts";
import { votesOfTop } from "./shared/votes.ts";

const VOTES = 100;

function hottest(
  { columns, limit, rising, accepts }: SignalInputs,
  depth: number,
  excluded?: ExclusionSet,
  selected?: ItemSet,
): TopItems {
  const items: number[] = [];
  const end = Math.max(limit - 1, ...(rising ?? [])) + 1;
  for (let page = 0; page * COLUMN_ROWS < end; page++) {
    if (!columns[page]) continue;
    const { byTrend, keys, checks } = columns[page];
    for (let place = 0, enough = items.length + depth; place < byTrend.length && items.length < enough; place++) {
      const row = byTrend[place];
      const position = page * COLUMN_ROWS + row;
      if ((position >= limit && !rising?.has(position)) || selected?.has(position) === false) continue;
      if (accepts?.(position) !== false && !excluded?.has(keys[row], checks[row])) items.push(position);
    }
  }
  const trendAt = (position: number): number => trendOf(columns[pageOfPosition(position)], rowOfPosition(position));
  if (end > COLUMN_ROWS) items.sort((a, b) => trendAt(b) - trendAt(a) || a - b).splice(depth);
  return { items, scores: items.map(trendAt) };
}

export const trending: Signal & VotingSignal = countedSignal("trending", {
  votes: (inputs) => (inputs.isOrdered ? [votesOfTop(hottest(inputs, VOTES), "trending.slow")] : []),

  alone: async (inputs, { depth, excluded, selection }) => ({
    candidates: candidatesOf(inputs.columns, hottest(inputs, depth, await excluded, (await selection)?.items)),
  }),
});
