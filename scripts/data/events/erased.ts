// An export goes on holding the past of people who have been erased.
import { markFinder } from "../../../src/events/store/marks.ts";
import { type Events, selectEvents } from "./events.ts";

/**
 * Keeps of an erased user only what is dated after their erasure, whose time `erased` has by mark. A day with no time
 * is its first moment, so the day of the erasure stays out. It reuses the columns.
 */
export async function withoutErased(
  events: Events,
  erased: Map<string, string>,
): Promise<{ events: Events; users: number }> {
  const { userIds, offsets, times, isDated, undone } = events;
  const [find, erasedAt] = [markFinder(erased.keys()), new Map<string, number>()];
  for (const user of erased.size > 0 ? [...userIds, ...(undone ?? []).map(({ user }) => user)] : []) {
    const finding = find(user);
    const mark = finding && (await finding);
    if (mark) erasedAt.set(user, Date.parse(erased.get(mark) as string) / 1000);
  }
  const stays = (user: string, time = Number.NaN): boolean =>
    !erasedAt.has(user) || (isDated && time > (erasedAt.get(user) as number));
  const isKept = new Uint8Array(events.items.length).fill(1);
  for (const [user, id] of userIds.entries()) {
    if (erasedAt.has(id))
      for (let row = offsets[user]; row < offsets[user + 1]; row++) isKept[row] = Number(stays(id, times?.[row]));
  }
  const kept = { ...events, undone: undone?.filter(({ user, time }) => stays(user, time)) };
  return { events: selectEvents(kept, isKept), users: erasedAt.size };
}
