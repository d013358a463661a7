// Tells the user what reading decided, and which flag overrides it.

import { roundToFloat32Digits } from "../../../src/model/rounding.ts";
import type { Reporter } from "../../shared/progress.ts";
import { type Meaning, outliers, type ValueCounts } from "../meaning.ts";
import type { ColumnLabel, Reading, ReadOptions, SkippedRow } from "../reading.ts";
import type { Ratings } from "../tables.ts";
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
  const values = [...histogram.keys()].filter((value) => value !== marker && (value !== 0 || zero === "rating"));
  values.sort((a, b) => a - b);
  return `The values are read as ${feedback}, from ${roundToFloat32Digits(values[0])} to ${roundToFloat32Digits(values[values.length - 1])}.`;
}

export function noteOddIds(
  name: string,
  { userIds, itemIds, items }: Omit<Ratings, "feedback">,
  reporter: Reporter,
): void {
  if (items.length > 20 && (userIds.length === items.length || itemIds.length === items.length)) {
    reporter.warn(
      `Each ${userIds.length === items.length ? "user" : "item"} in ${name} has only one row, so there is little to learn. ` +
        "Check that the right columns were read; --user-column and --item-column name others.",
    );
  }
  const isRounded = (id: string): boolean => /^\d[.,]\d+E\+\d\d$/i.test(id);
  const rounded = userIds.find(isRounded) ?? itemIds.find(isRounded);
  if (rounded === undefined) return;
  reporter.warn(
    `${name} has ids such as ${quoted(rounded)}, which a spreadsheet has rounded, so different ids may have merged. ` +
      "Export the file again with its ids as text.",
  );
}
