import { expect, test } from "vitest";
import { profileEvents } from "../../scripts/data/events/profile.ts";
import { readRows } from "./reader.ts";

test.each(
  [
    [
      "1709287500",
      "1709287500000",
      "1709287500000000",
      "20240301100500",
      "45352.4201388889",
      "2024-03-01 05:05:00 -0500",
    ],
  ].flat(),
)("the time %s is kept as seconds", async (time) => {
  const { events } = await readRows(`user,item,timestamp / 1,a,${time} / 2,b,`);
  expect(profileEvents(events)).toMatchObject({ firstTime: "2024-03-01T10:05:00Z", lastTime: "2024-03-01T10:05:00Z" });
});

test.each([
  "2026-02-31",
  "2025-02-29 10:00:00",
  "31/04/2026",
  "04/31/2026 10:00",
  "31 Jun 2026",
  "Feb 30, 2026 10:30 +0100",
])("%s is no day in the next month, and is named", async (time) => {
  const { events, warnings } = await readRows(
    `user,item,timestamp / 1,a,"${time}" / 2,b,"Feb 29, 2024 00:30 +0100" / 3,b,0000-00-00`,
  );
  expect([...events.times]).toEqual([Number.NaN, Date.parse("2024-02-28T23:30Z") / 1000, Number.NaN]);
  expect(warnings).toEqual([expect.stringContaining(`do not exist, such as "${time}"`)]);
});
