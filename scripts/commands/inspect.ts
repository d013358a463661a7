import type { Command } from "commander";
import type { Attribute } from "../../src/model/attributes.ts";
import { attributesOf } from "../data/attributes/catalogue-attributes.ts";
import { type EventsProfile, profileEvents } from "../data/events/profile.ts";
import type { Dialect } from "../data/formats/table.ts";
import type { ItemFileOptions, ItemFiles } from "../data/item-files.ts";
import { type HistogramBar, type MostActive, profileRatings, type RatingsProfile } from "../data/profile.ts";
import { describeColumns } from "../data/ratings/notices.ts";
import { readData } from "../data/read-data.ts";
import type { Reading } from "../data/reading.ts";
import { openSource } from "../data/source.ts";
import type { Catalogue } from "../data/tables.ts";
import { counted } from "../data/wording.ts";
import { consoleReporter, type Reporter } from "../shared/progress.ts";
import { eventTable, typeTable } from "./event-tables.ts";
import { examples, wholeNumber } from "./flags.ts";
import { formatCount, formatTable, printJson, printLines } from "./output.ts";
import { addReadingFlags, type ReadingFlags } from "./reading-flags.ts";

interface InspectFlags extends ReadingFlags, Pick<ItemFileOptions, "items" | "features"> {
  seed?: number;
  json?: boolean;
}

interface ItemSummary {
  /** `matched` counts the rated items that found a title. */
  catalogue?: { items: number; matched: number; categories: number };
  features?: { items: number; features: number };
  attributes?: (Attribute & { private?: boolean })[];
}

const BAR_WIDTH = 36;
const FORMATS = { csv: "CSV", json: "JSON", parquet: "Parquet", xlsx: "Excel workbook", xml: "XML feed" };
const SEPARATORS: Record<string, string> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "pipes",
  " ": "spaces",
};

export function register(program: Command): void {
  const command = program
    .command("inspect")
    .description("Show how a file of ratings, clicks or orders is read, and what is in it")
    .argument("<ratings>", "a file, folder, archive or URL, or - for standard input")
    .option("--items <file>", "a catalogue of titles and categories")
    .option("--features <file>", "a tag genome, free tags, or a table of numbers for each item")
    .option("--seed <number>", "chooses the rows of --sample", wholeNumber(0))
    .option("--json", "print one JSON object")
    .addHelpText("after", examples("inspect ratings.csv --items movies.csv", "inspect ml-latest-small.zip --json"))
    .action(inspect);
  addReadingFlags(command);
}

async function inspect(location: string, flags: InspectFlags): Promise<void> {
  const reporter = consoleReporter();
  const source = await openSource(location, reporter);
  try {
    const { events, ratings, reading, firstEvents, ...files } = await readData(source, flags, reporter);
    const profile = { ...profileRatings(ratings), ...profileEvents(events) };
    const examples = firstEvents(events);
    const summary = summarise(files, ratings.itemIds, reporter);
    const topItems = profile.topItems.map((item) => ({ ...item, title: files.catalogue?.get(item.id)?.title }));
    if (flags.json) printJson({ ...profile, topItems, ...reading, ...summary, examples });
    else
      printLines(
        overview(reading, profile, summary),
        ...typeTable(reading),
        ...attributeTable(summary),
        "",
        eventTable(examples, files.catalogue),
        ...histogram(profile.histogram),
        "",
        activity("item", profile.topItems, files.catalogue),
        "",
        activity("user", profile.topUsers),
      );
  } finally {
    await source.close();
  }
}

function summarise(
  { catalogue, features, columnNotes = {} }: ItemFiles,
  itemIds: string[],
  reporter: Reporter,
): ItemSummary {
  const attributes = catalogue && attributesOf([...catalogue.values()], columnNotes, reporter);
  return {
    catalogue: catalogue && {
      items: catalogue.size,
      matched: itemIds.filter((id) => catalogue.get(id)?.title !== undefined).length,
      categories: new Set([...catalogue.values()].flatMap((item) => item.categories)).size,
    },
    features: features && { items: features.itemIds.length, features: features.names.length },
    attributes: attributes?.map(({ name, type, builtIn }) => ({
      name,
      type,
      private: (!builtIn && columnNotes.private?.includes(name)) || undefined,
    })),
  };
}

function attributeTable({ attributes }: ItemSummary): string[] {
  const rows = attributes?.map((attribute) => [attribute.name, attribute.type, attribute.private ? "private" : ""]);
  return rows ? ["", formatTable([{ title: "Attribute" }, { title: "Type" }, { title: "" }], rows)] : [];
}

function overview(
  reading: Reading,
  profile: RatingsProfile & EventsProfile,
  { catalogue, features }: ItemSummary,
): string {
  const { files, dialect, columns, feedback } = reading;
  const range = profile.mean === null ? "" : ` from ${profile.min} to ${profile.max}, mean ${profile.mean.toFixed(2)}`;
  const facts: [string, string | false | undefined][] = [
    ["File", files.length > 1 ? `${files[0]} and ${counted(files.length - 1, "more part")}` : files[0]],
    ["Format", dialect && describeDialect(dialect)],
    ["Shape", reading.shape !== "rows" && reading.shape],
    ["Columns", columns && describeColumns(columns)],
    ["Feedback", feedback + range],
    ["Events", formatCount(profile.events)],
    ["Times", profile.firstTime ? `${profile.firstTime} to ${profile.lastTime}` : reading.ordered && "none; in order"],
    [feedback === "ratings" ? "Ratings" : "Rows", formatCount(profile.ratings)],
    ["Users", formatCount(profile.users)],
    ["Guests", reading.guests > 0 && formatCount(reading.guests)],
    ["Items", formatCount(profile.items)],
    ["Density", `${Number((profile.density * 100).toPrecision(3))}%`],
    ["Unrated", formatCount(reading.unrated)],
    ["Duplicates", formatCount(reading.duplicates)],
    ["Taken back", reading.takenBack > 0 && formatCount(reading.takenBack)],
    ["Skipped", formatCount(reading.skipped)],
    [
      "Catalogue",
      catalogue &&
        `${counted(catalogue.items, "item")}, with a title for ${counted(catalogue.matched, "rated item")}; categories: ${formatCount(catalogue.categories)}`,
    ],
    ["Features", features && `${formatCount(features.features)} for ${counted(features.items, "item")}`],
  ];
  return facts.flatMap(([label, text]) => (text ? [label.padEnd(12) + text] : [])).join("\n");
}

function describeDialect({ format, gzip, encoding, separator, header, linesAbove }: Dialect): string {
  return [
    FORMATS[format] + (separator ? ` with ${SEPARATORS[separator] ?? JSON.stringify(separator)}` : ""),
    gzip && "gzipped",
    encoding,
    !header && "no header",
    linesAbove && `${counted(linesAbove, "line")} above the table`,
  ]
    .filter(Boolean)
    .join(", ");
}

function histogram(bars: HistogramBar[]): string[] {
  if (bars.length === 0) return [];
  const most = Math.max(...bars.map(({ count }) => count));
  const rows = bars.map(({ from, to, count }) => [
    from === to ? String(from) : `${Number(from.toFixed(2))} to ${Number(to.toFixed(2))}`,
    formatCount(count),
    "█".repeat(Math.ceil((count / most) * BAR_WIDTH)),
  ]);
  return [
    "",
    formatTable([{ title: "Value", align: "right" }, { title: "Rows", align: "right" }, { title: "" }], rows),
  ];
}

function activity(kind: "item" | "user", top: MostActive[], catalogue?: Catalogue): string {
  const hasMeans = top.some(({ mean }) => mean !== null);
  return formatTable(
    [
      { title: `Most active ${kind}s` },
      { title: "Rows", align: "right" },
      { title: hasMeans ? "Mean" : "", align: "right" },
      { title: catalogue ? "Title" : "" },
    ],
    top.map(({ id, count, mean }) => [id, formatCount(count), mean?.toFixed(2) ?? "", catalogue?.get(id)?.title ?? ""]),
  );
}
