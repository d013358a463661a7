// Gives logged rows their meaning, makes events of them, and derives the pairs.

import type { EventType } from "../../../src/events/event-types.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { ValueHint } from "../column-names.ts";
import { dayFirst } from "../dates.ts";
import { toSeconds } from "../events/clock.ts";
import { type Events, typeOfTag } from "../events/events.ts";
import { countUnrated, pairsOf } from "../events/pairs.ts";
import { describeWeights, weighTypes } from "../events/types.ts";
import { decideMeaning, type Meaning, type ValueCounts } from "../meaning.ts";
import type { Reading, ReadOptions, ReadResult } from "../reading.ts";
import { counted, percent, quoted } from "../wording.ts";
import type { CellReaders } from "./cell-readers.ts";
import { checkFaults } from "./faults.ts";
import { firstEvents } from "./first-events.ts";
import { groupByUser } from "./group.ts";
import { noteLookalikes, noteOddIds } from "./id-warnings.ts";
import { describeDuplicates, noteDateOrder, noteGuests, noteMeaning } from "./notices.ts";
import type { RowBlock, RowLog } from "./row-log.ts";
import { type PairTest, pairSampler } from "./sample.ts";
import { settleEvents } from "./settle-events.ts";
import { type IdFacts, settleIds } from "./settle-ids.ts";
import { checkFeedback, histogramOf, markUnrated } from "./values.ts";

export interface Logged extends IdFacts, Pick<CellReaders, "timeParser" | "types" | "orders"> {
  logs: RowLog[];
  /** If not, each row was logged with the value 1. */
  hasValues: boolean;
  hint?: ValueHint;
  /** Whether the values are quantities. */
  isQuantity: boolean;
  /** Whether each user is an order or a basket. */
  isOfBaskets: boolean;
  /** A few of the ratings that could not be read. */
  unreadable: Set<string>;
}

export function assemble(logged: Logged, options: ReadOptions, reporter: Reporter): ReadResult {
  const { name, users, items, timeParser } = logged;
  const { skipped, firstSkipped, dropBlanks } = checkFaults(logged, options, reporter);
  const blocks = logged.logs.flatMap((log) => log.blocks);
  const typeCounts = countTypes(blocks, logged.types.types.length);
  const types = weighTypes(logged.types.types, typeCounts, options, reporter);
  const meaning = meaningOf(logged, types, typeCounts, options, reporter);
  const { guestIds, hasEmptied } = settleIds(logged, blocks, options, reporter);

  const { sample = 1, seed = 0 } = options;
  const isSampled = sample < 1 ? pairSampler(users, items, sample, seed) : undefined;
  const isKept: PairTest | undefined = hasEmptied
    ? (user, item) => users.ids[user] !== "" && items.ids[item] !== "" && (isSampled?.(user, item) ?? true)
    : isSampled;
  for (const block of blocks) {
    if (dropBlanks || isKept) filterRows(block, dropBlanks, isKept);
    markUnrated(block, meaning);
    if (timeParser.needsSwap) block.times.set(block.times.subarray(0, block.length).map(dayFirst));
  }
  const firstUsers = [...new Set(blocks[0].users.subarray(0, Math.min(blocks[0].length, 1000)))];
  const { feedback, zero, marker, duplicates: merging } = meaning;
  const hasValues = logged.hasValues && (feedback !== "interactions" || logged.isQuantity);
  const { values, userOf, ...grouped } = groupByUser(blocks, users, items, hasValues);
  const areCounts = feedback === "counts" || feedback === "interactions";
  const all: Events = {
    ...grouped,
    ...(areCounts ? { quantities: values ?? grouped.quantities } : { ratings: values }),
    types,
    isDated: false,
    isOrdered: options.ordered === true,
  };
  const shown = firstUsers.slice(0, 20).map((code) => all.userIds[userOf(code)]);
  noteLookalikes(name, all, reporter);
  const { events, unsettled, takenBack } = settleEvents(all, logged, feedback, reporter);
  if (events.items.length === 0) throw nothingLeft(name, types, typeCounts, sample < 1, takenBack);

  // The pairs keep their times as the file has them, which a tuning run's fingerprint covers.
  const { ratings, conflicts } = pairsOf(events, { feedback, merging, times: options.times });
  events.isDated = events.times !== undefined && toSeconds(events.times);
  const duplicates = events.items.length - ratings.items.length;
  if (isSampled) reporter.notice(`Kept a sample of ${percent(sample)}: ${counted(ratings.items.length, "row")}.`);
  if (duplicates > 0) reporter.notice(describeDuplicates(duplicates, meaning));
  if (timeParser.ambiguous) noteDateOrder(name, options.times || (conflicts && merging === "latest"), reporter);
  if (timeParser.impossible)
    reporter.warn(
      `${name} has days that do not exist, such as ${quoted(timeParser.impossible)}. Those rows have no time.`,
    );
  const guests = noteGuests(events.userIds, logged.isOfBaskets ? undefined : guestIds, reporter);
  noteOddIds(name, ratings, events, reporter);

  const named = types.flatMap((type, code) =>
    code > 0 && typeCounts[code] > 0 ? { ...type, count: typeCounts[code] } : [],
  );
  const reading: Reading = {
    files: [],
    shape: "rows",
    ordered: events.isOrdered,
    feedback,
    zero,
    marker,
    merging,
    unrated: countUnrated(ratings),
    duplicates,
    guests,
    takenBack,
    types: Object.fromEntries(named.map(({ name, count }) => [name, count])),
    eventWeights: Object.fromEntries(named.map(({ name, weight }) => [name, weight])),
    skipped,
    firstSkipped,
  };
  return {
    events,
    unsettled,
    ratings,
    reading,
    firstEvents: (current) => firstEvents(current, shown, logged.orders.names),
  };
}

function meaningOf(
  logged: Logged,
  types: EventType[],
  counts: number[],
  options: ReadOptions,
  reporter: Reporter,
): Meaning {
  const blocks = logged.logs.flatMap((log) => log.blocks);
  const histogram: ValueCounts = logged.hasValues ? histogramOf(blocks) : new Map();
  const weights = new Set(
    types.filter(({ weight }, type) => weight > 0 && counts[type] > 0).map(({ weight }) => weight),
  );
  const isWeighed = [...weights].some((weight) => weight !== 1);
  const { feedback = "auto" } = options;
  const isCounted =
    feedback === "auto" && (logged.isQuantity || (isWeighed && (histogram.size === 0 || logged.hint === "counts")));
  const meaning = decideMeaning(histogram, logged.hint, isCounted ? { ...options, feedback: "counts" } : options);
  const isBare = histogram.size === 0 && options.blank === "unrated" && meaning.feedback !== "counts";
  if (!isBare) checkFeedback(logged.name, meaning, histogram);
  noteMeaning(meaning, histogram, options, reporter);
  if (types.length > 1) {
    const scope =
      meaning.feedback === "counts" || !isWeighed
        ? ""
        : ` The values are read as ${meaning.feedback}, so only a weight of 0 has an effect.`;
    reporter.notice(`Types of event: ${describeWeights(types, counts)}. --event-weights changes that.${scope}`);
  }
  return meaning;
}

function countTypes(blocks: RowBlock[], types: number): number[] {
  const counts: number[] = Array(types).fill(0);
  for (const { length, tags } of blocks) {
    if (!tags) counts[0] += length;
    else for (let row = 0; row < length; row++) counts[typeOfTag(tags[row])]++;
  }
  return counts;
}

function filterRows(block: RowBlock, dropBlanks: boolean, isKept?: PairTest): void {
  const { users, items, values, times, tags, quantities } = block;
  let kept = 0;
  for (let row = 0; row < block.length; row++) {
    if ((dropBlanks && Number.isNaN(values[row])) || (isKept && !isKept(users[row], items[row]))) continue;
    users[kept] = users[row];
    items[kept] = items[row];
    if (times.length > 0) times[kept] = times[row];
    if (tags) tags[kept] = tags[row];
    if (quantities) quantities[kept] = quantities[row];
    values[kept++] = values[row];
  }
  block.length = kept;
}

function nothingLeft(name: string, types: EventType[], counts: number[], isSampled: boolean, takenBack: number): Error {
  const isWeightless =
    counts.some((count) => count > 0) && types.every(({ weight }, type) => weight === 0 || counts[type] === 0);
  const cause = isWeightless
    ? " None of its types of event shows a liking. If one does, give it a weight with --event-weights."
    : takenBack > 0
      ? " Every sale in it was cancelled or returned."
      : isSampled
        ? " Raise --sample."
        : "";
  return new Error(`No rows of ${name} are left to use.${cause}`);
}
