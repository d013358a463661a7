// What counts as one event, where a file and the store both have it.
import { expect, test } from "vitest";
import { mergeStored } from "../../scripts/data/events/merge-stored.ts";
import { pairsOf } from "../../scripts/data/events/pairs.ts";
import { readStoredColumns } from "../../scripts/data/events/stored-events.ts";
import { ratingsFromRows } from "../../scripts/data/read-rows.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { typeInModel } from "../../src/events/event-types.ts";

const at = (time: string) => `2026-01-31T${time}Z`;
const NOON = at("12:00:00");

async function countOf(inFile: object[], stored: object[]) {
  const whose = (event: object) => ({ user: "u", item: "i", time: NOON, ...event });
  const other = { user: "other", item: "j", time: NOON, quantity: 1 };
  const read = await ratingsFromRows([...inFile.map(whose), other], {}, silent);
  const file = read.unsettled ?? read.events;
  const reading = { userOf: (id) => id, itemOf: (id) => id, typeOf: (name) => typeInModel(name, [["purchase", 1]]) };
  const columns = await readStoredColumns(
    stored.map((event) => whose({ type: "purchase", ...event })),
    file,
    reading,
  );
  const { events } = mergeStored(file, columns, { feedback: "counts" });
  const { userIds, offsets, values } = pairsOf(events, { feedback: "counts", merging: "sum" }).ratings;
  return userIds.includes("u") ? values[offsets[userIds.indexOf("u")]] : 0;
}

test.each([
  ["the same order, in another time zone", [{ order: 7 }], [{ order: "7", time: at("07:00:00") }], 1],
  ["one moment, under two names of the order", [{ order: "#7" }], [{ order: "9001" }], 1],
  ["two orders a minute apart", [{ order: 7 }], [{ order: "8", time: at("12:01:00") }], 2],
  ["no order, and a webhook that came a little later", [{}], [{ time: at("12:01:00") }], 1],
  ["no order, and an hour apart", [{}], [{ time: at("13:00:00") }], 2],
  ["a file that has only the day", [{ time: "2026-01-31" }], [{}], 1],
  ["one in the file, and two in the store", [{}], [{}, { time: at("12:01:00") }], 2],
  ["a view in the file, and a purchase in the store", [{ type: "view" }], [{}], 2],
  ["a view in both", [{ type: "view" }], [{ type: "view" }], 1],
  ["a view a minute later", [{ type: "view" }], [{ type: "view", time: at("12:01:00") }], 2],
  [
    "a sale in the file, and its refund in the store",
    [{ quantity: 3 }],
    [{ type: "refund", quantity: 1, time: at("15:00:00") }],
    2,
  ],
  [
    "a sale and a part's refund in both",
    [
      { order: 7, quantity: 10 },
      { order: 7, quantity: -1, time: at("15:00:00") },
    ],
    [
      { order: "7", quantity: 10 },
      { order: "7", type: "refund", quantity: 1, time: at("15:00:00") },
    ],
    9,
  ],
  ["a sale in both, and its refund in the file", [{ order: 7 }, { order: 7, quantity: -1 }], [{ order: "7" }], 0],
  [
    "an order in the file, and a view in the store at that moment",
    [{ order: 7 }],
    [{ type: "view" }],
    Math.fround(1.2),
  ],
  [
    "a sale and its whole refund in both",
    [{ order: 7 }, { order: 7, quantity: -1 }],
    [{ order: "7" }, { order: "7", type: "refund" }],
    0,
  ],
])("%s", async (_, inFile, stored, count) => {
  expect(await countOf(inFile, stored)).toBe(count);
});
