// The second promise: no flag, route, JSON field or export is ever taken away.
import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { currentSurface } from "./surface.ts";

const promised = readFileSync(new URL("./surface.txt", import.meta.url), "utf8")
  .split("\n")
  .filter(Boolean);

let current: string[];
beforeAll(async () => {
  current = await currentSurface();
});

test("nothing that was promised is gone", () => {
  expect(promised.filter((line) => !current.includes(line))).toEqual([]);
});

// The snapshot keeps every earlier line, so updating it cannot excuse a removal.
test("whatever is new is promised too; `npm test -- test/promises -u` records it", async () => {
  const lines = [...new Set([...promised, ...current])].sort();
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("./surface.txt");
});
