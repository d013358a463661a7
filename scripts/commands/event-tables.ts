// What `inspect` shows of events.
import type { Reading, ShownEvent } from "../data/reading.ts";
import type { Catalogue } from "../data/tables.ts";
import { formatCount, formatTable } from "./output.ts";

const FIELDS = ["user", "item", "type", "time", "rating", "quantity", "order"] as const;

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
