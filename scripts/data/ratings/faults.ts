// Decides whether the rows that could not be used are few enough to go on without.
import type { Reporter } from "../../shared/progress.ts";
import { isMissing } from "../cells.ts";
import { isDate, isTimestamp } from "../dates.ts";
import { MAX_ROWS } from "../limits.ts";
import type { ReadOptions, SkippedRow } from "../reading.ts";
import { counted, listed, percent } from "../wording.ts";
import { describeSkipped } from "./notices.ts";
import type { RowLog } from "./row-log.ts";

interface Faults {
  skipped: number;
  firstSkipped: SkippedRow[];
  dropBlanks: boolean;
}

export const USUAL_MAX_SKIPPED = 0.05;

export function checkFaults(
  { name, logs, unreadable }: { name: string; logs: RowLog[]; unreadable: Set<string> },
  { blank = "auto", maxSkipped = USUAL_MAX_SKIPPED }: ReadOptions,
  reporter: Reporter,
): Faults {
  const sum = (count: (log: RowLog) => number): number => logs.reduce((total, log) => total + count(log), 0);
  const rows = sum((log) => log.rows);
  if (rows === 0) throw new Error(`${name} has no rows. It needs one for each rating.`);
  if (rows > MAX_ROWS)
    throw new Error(`${name} has more than the limit of ${counted(MAX_ROWS, "row")}. Use --engine spark.`);

  // A few blank ratings are damage. Many are how this file says "not rated".
  const blanks = sum((log) => log.blank.count);
  const dropBlanks = blanks > 0 && (blank === "skip" || (blank === "auto" && blanks <= rows * USUAL_MAX_SKIPPED));
  const skipped = sum((log) => log.skipped.count) + (dropBlanks ? blanks : 0);
  const damaged = blank === "skip" ? skipped - blanks : skipped;
  const itemless = sum((log) => log.itemless.count);
  if (itemless === rows) {
    throw new Error(`No row of ${name} has an item. Export the events that are about a product, with its id.`);
  }
  const firstSkipped = logs
    .flatMap((log) => [...log.skipped.first, ...(dropBlanks ? log.blank.first : [])].sort((a, b) => a.line - b.line))
    .slice(0, 5);
  const examples = describeSkipped(firstSkipped, logs.length > 1);
  if (damaged > rows * maxSkipped || damaged === rows) {
    const allowance = Math.ceil((damaged / rows) * 100 + 1e-9) / 100;
    // Where most rows cannot be read, the rest were misread too, unless all that those lack is a user.
    const isRestSound =
      damaged <= rows / 2 || (damaged < rows && firstSkipped.every(({ reason }) => reason === "no user"));
    throw new Error(
      `${counted(damaged, "row")} of ${rows.toLocaleString("en-US")} in ${name} cannot be used (${percent(damaged / rows)}), ` +
        `which is more than ${percent(maxSkipped)}: ${examples}. ${remedyFor([...unreadable])}` +
        (isRestSound ? ` To go on without these rows, pass --max-skipped ${allowance}.` : ""),
    );
  }
  if (skipped > 0) {
    const more = skipped > firstSkipped.length ? ", and more" : "";
    reporter.warn(`Skipped ${counted(skipped, "row")} of ${name}: ${examples}${more}.`);
  }
  if (blanks > 0 && !dropBlanks && blank === "auto") {
    reporter.warn(`Kept ${counted(blanks, "row")} with an empty rating as not rated. --blank skip leaves them out.`);
  }
  const crawled = sum((log) => log.crawled);
  if (crawled === rows) throw new Error(`Every row of ${name} is a crawler's, by its user agent.`);
  if (crawled > 0) reporter.notice(`Left out ${counted(crawled, "row")} of ${name} whose user agent is a crawler's.`);
  const firstItemless = logs.flatMap((log) => log.itemless.first).slice(0, 5);
  if (itemless > 0) {
    const example = describeSkipped(firstItemless.slice(0, 1), logs.length > 1);
    reporter.notice(`Skipped ${counted(itemless, "row")} of ${name} that are about no item, such as ${example}.`);
  }
  return { skipped: skipped + itemless, firstSkipped: [...firstSkipped, ...firstItemless].slice(0, 5), dropBlanks };
}

function remedyFor(unreadable: string[]): string {
  const columns =
    "If the wrong columns were read, name the right ones with --user-column, --item-column and --rating-column.";
  if (unreadable.length === 0) return columns;
  const shown = `The ratings include ${listed(unreadable)}.`;
  if (unreadable.every(isMissing)) return `${shown} If that means "not rated", pass --blank unrated.`;
  if (unreadable.every((cell) => isTimestamp(cell) || isDate(cell)))
    return `${shown} Those look like times: give --rating-column another column, or none.`;
  return `${shown} ${columns}`;
}
