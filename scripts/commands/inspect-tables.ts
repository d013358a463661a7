import type { Attribute } from "../../src/model/attributes.ts";
import type { EventsProfile } from "../data/events/profile.ts";
import type { Dialect } from "../data/formats/table.ts";
import type { HistogramBar, MostActive, RatingsProfile } from "../data/profile.ts";
import { describeColumns } from "../data/ratings/notices.ts";
import type { Reading, ShownEvent } from "../data/reading.ts";
import type { Catalogue } from "../data/tables.ts";
import { counted } from "../data/wording.ts";
import { formatCount, formatTable } from "./output.ts";

export interface ItemSummary {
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
const FIELDS = ["user", "item", "type", "time", "rating", "quantity", "order"] as const;

export function overview(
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

export function attributeTable({ attributes }: ItemSummary): string[] {
  const rows = attributes?.map((attribute) => [
    attribute.name,
    attribute.type,
    attribute.private ? "private" : "public",
  ]);
  return rows ? ["", formatTable([{ title: "Attribute" }, { title: "Type" }, { title: "Access" }], rows)] : [];
}

export function eventTable(events: ShownEvent[], catalogue?: Catalogue): string {
  const fields = FIELDS.filter((field) => events.some((event) => event[field] !== undefined));
  const titles = events.map(({ item }) => catalogue?.get(item)?.title ?? item);
  const hasTitles = events.some(({ item }, row) => titles[row] !== item);
  const heading = (field: string): string =>
    field === "user" ? "First event of user" : field[0].toUpperCase() + field.slice(1);
  return formatTable(
    [...fields.map((field) => ({ title: heading(field) })), { title: hasTitles ? "Title" : "" }],
    events.map((event, row) => [...fields.map((field) => String(event[field] ?? "")), hasTitles ? titles[row] : ""]),
  );
}

export function typeTable({ types, eventWeights }: Reading): string[] {
  const rows = Object.entries(types).map(([name, count]) => [name, formatCount(count), String(eventWeights[name])]);
  return rows.length === 0
    ? []
    : [
        "",
        formatTable(
          [{ title: "Type" }, { title: "Events", align: "right" }, { title: "Weight", align: "right" }],
          rows,
        ),
      ];
}

export function histogram(bars: HistogramBar[]): string[] {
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

export function mostActiveTable(kind: "item" | "user", top: MostActive[], catalogue?: Catalogue): string {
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
