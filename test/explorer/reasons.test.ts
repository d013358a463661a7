import { expect, test } from "vitest";
import { wordedReasons } from "../../src/explorer/reasons.ts";

test("reasons name their signals, largest first, without those that count for little or against", () => {
  const because = [
    { id: "tea", contribution: 0.2, signal: "repeat" },
    { id: "pot", contribution: 0.1, signal: "together" },
    { id: "cup", contribution: 0.001, signal: "taste" },
    { id: "mug", contribution: -0.05, signal: "taste" },
  ];
  const reasons = wordedReasons("blend", { id: "tea", score: 0.4, because, signals: { repeat: 0.2, trending: 0.15 } });
  expect(reasons.map(({ words, item }) => [words, item?.id])).toEqual([
    ["This item was chosen before", undefined],
    ["Trending now", undefined],
    ["Often goes with", "pot"],
  ]);
});
