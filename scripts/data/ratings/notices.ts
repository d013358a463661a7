// Tells the user what reading decided, and which flag overrides it.
import { canonicalId } from "../../../src/model/aliases.ts";
import { roundToFloat32Digits } from "../../../src/model/rounding.ts";
import type { Reporter } from "../../shared/progress.ts";
import { type Meaning, outliers, type ValueCounts } from "../meaning.ts";
import type { ColumnLabel, Reading, ReadOptions, SkippedRow } from "../reading.ts";
import { counted, quoted } from "../wording.ts";

export function describeSkipped(rows: SkippedRow[], withFiles: boolean): string {
  return rows.map(({ file, line, reason }) => `line ${line}${withFiles ? ` of ${file}` : ""} (${reason})`).join(", ");
}

export function describeColumns(columns: NonNullable<Reading["columns"]>): string {
  const label = ({ name, position }: ColumnLabel): string => (name ? quoted(name) : `column ${position}`);
  return Object.entries(columns)
    .flatMap(([role, column]) => (column ? [`${role} = ${label(column)}`] : []))
    .join(", ");
}

export function noteMeaning(meaning: Meaning, histogram: ValueCounts, options: ReadOptions, reporter: Reporter): void {
  const { feedback, zero, marker } = meaning;
  const isAuto = (option: unknown): boolean => option === undefined || option === "auto";
  const rowsOf = (value: number): string => counted(histogram.get(value) ?? 0, "row");
  if (isAuto(options.feedback)) reporter.notice(`${describeFeedback(meaning, histogram)} --feedback changes that.`);
  if (isAuto(options.zero) && feedback === "ratings" && histogram.has(0)) {
    reporter.notice(
      zero === "unrated"
        ? `Took 0 for "not rated" in ${rowsOf(0)}, which still train the taste vectors. --zero rating keeps 0 as a rating.`
        : `Took 0 for a rating in ${rowsOf(0)}. If it means "not rated", pass --zero unrated.`,
    );
  }
  if (isAuto(options.unrated) && marker !== undefined) {
    reporter.notice(
      `Took ${marker}, which lies off the scale, for "not rated" in ${rowsOf(marker)}. --unrated none keeps it as a rating.`,
    );
  }
  const strays = outliers(histogram, meaning).map(roundToFloat32Digits);
  if (strays.length > 0) {
    reporter.warn(
      `Some ratings lie far off the scale of the rest: ${strays.slice(0, 5).join(", ")}. Correct them, or pass ` +
        '--unrated with a value that means "not rated", or --feedback counts if these are counts.',
    );
  }
}

function describeFeedback({ feedback, zero, marker }: Meaning, histogram: ValueCounts): string {
  if (feedback === "interactions") return "Each row is read as an interaction, with no rating.";
  if (feedback === "binary") return "The values are read as no (0) and yes (1).";
  const values = [...histogram.keys()].filter(
    (value) => value !== marker && (value !== 0 || zero === "rating") && (value >= 0 || feedback !== "counts"),
  );
  if (values.length === 0) return `The events are read as ${feedback}.`;
  values.sort((a, b) => a - b);
  return `The values are read as ${feedback}, from ${roundToFloat32Digits(values[0])} to ${roundToFloat32Digits(values[values.length - 1])}.`;
}

export function describeDuplicates(count: number, { feedback, duplicates }: Meaning): string {
  const merged = `Merged ${counted(count, "duplicate row")} of the same user and item`;
  if (feedback === "interactions") return `${merged}. --feedback counts counts them instead.`;
  const how = { latest: "the latest wins", sum: "their values add up", mean: "their values are averaged" }[duplicates];
  return `${merged}: ${how}. --duplicates changes that.`;
}

/** `matters` where the order of the times decides a split or a rating. */
export function noteDateOrder(name: string, matters: boolean | undefined, reporter: Reporter): void {
  reporter[matters ? "warn" : "notice"](
    `The dates in ${name} could have the day or the month first, and were read month first. --date-order dmy reads them day first.`,
  );
}

/** Returns how many users are guests. With no `guestIds` all are, each being an order or a basket. */
export function noteGuests(userIds: string[], guestIds: string[] | undefined, reporter: Reporter): number {
  if (!guestIds) {
    reporter.notice("No column says who the buyers are, so each order or basket counts as a user.");
    return userIds.length;
  }
  const guests = new Set(guestIds.map((id) => canonicalId("users", id)));
  const count = guests.size > 0 ? userIds.filter((id) => guests.has(canonicalId("users", id))).length : 0;
  if (count > 0) {
    reporter.notice(
      `Told ${counted(count, "guest")} apart by e-mail, anonymous id, session or order. Each counts as a user.`,
    );
  }
  return count;
}
