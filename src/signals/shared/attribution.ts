import type { Entry } from "../../model/entries.ts";
import type { Contributions } from "../../search/candidate.ts";
import type { SignalInputs } from "./inputs.ts";
import { signalOfChannel, strengthFor, type Votes } from "./votes.ts";

/**
 * Traces scores back to the items of the history. `worth` has, for each target, what a unit of each channel adds to
 * its score.
 */
export function attribute(
  inputs: SignalInputs,
  lists: Votes[],
  targets: Entry[],
  worth: ArrayLike<number>[],
): Required<Omit<Contributions, "signals">> {
  const items: Entry[] = [];
  const columns = new Map<number, number>();
  const bySignal = targets.map((target, row) => {
    const parts: Record<string, number>[] = [];
    for (const list of lists) {
      const rate = list.weights.reduce((sum, weight, lane) => sum + weight * worth[row][list.channel + lane], 0);
      const amount = rate && rate * strengthFor(list, target.header.position as number);
      if (amount === 0) continue;
      for (const [position, share] of list.from === undefined ? (list.sharesFor?.(target) ?? []) : [[list.from, 1]]) {
        const entry = position === target.header.position ? target : inputs.entryOf?.(position);
        if (!entry) continue;
        const column = columns.get(position) ?? items.push(entry) - 1;
        const signal = signalOfChannel(list.channel);
        columns.set(position, column);
        parts[column] = { ...parts[column], [signal]: (parts[column]?.[signal] ?? 0) + amount * share };
      }
    }
    return parts;
  });
  const each = <Value>(summarise: (parts: [string, number][]) => Value): Value[][] =>
    bySignal.map((parts) => items.map((_, column) => summarise(Object.entries(parts[column] ?? {}))));
  return {
    items,
    parts: each((parts) => parts.reduce((sum, [, part]) => sum + part, 0)),
    through: each((parts) => parts.sort((a, b) => b[1] - a[1])[0]?.[0]),
  };
}
