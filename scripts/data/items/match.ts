import type { Reporter } from "../../shared/progress.ts";
import { counted, listed, percent } from "../wording.ts";

interface ItemFile {
  name: string;
  /** What an item finds there, such as "a title". */
  what: string;
  ids: Iterable<string>;
  has(id: string): boolean;
  remedy?: string;
  /** The share of rated items below which to warn. */
  enough?: number;
}

export const ENOUGH_MATCHED = 0.8;

/** Says how many rated items a file describes, and warns where so few that its ids may be another numbering. */
export function noteMatch(file: ItemFile, itemIds: string[], reporter: Reporter): void {
  if (itemIds.length === 0) return;
  const missing = itemIds.filter((id) => !file.has(id));
  const found = itemIds.length - missing.length;
  const summary = `${found.toLocaleString("en-US")} of ${counted(itemIds.length, "rated item")} (${percent(found / itemIds.length)}) found ${file.what} in ${file.name}.`;
  if (found >= itemIds.length * (file.enough ?? ENOUGH_MATCHED)) {
    reporter.notice(summary);
    return;
  }
  reporter.warn(
    `Only ${summary} The two files may number their items differently, and then even the matches are wrong. ` +
      `The ratings have ids such as ${listed(missing.slice(0, 4))}, and this file has ${listed([...file.ids].slice(0, 4))}. ${file.remedy ?? ""}`.trim(),
  );
}
