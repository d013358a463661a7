import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { COMPATIBILITY_DATE } from "../../scripts/deploy/publish/bundle.ts";
import { formatPointer, parsePointer } from "../../src/model/pointer.ts";

test("a pointer is stored as format 1", () => {
  expect(formatPointer({ version: "00ff" })).toBe('{"format":1,"version":"00ff"}');
  expect(parsePointer('{"format":1,"version":"00ff","added":"later"}')).toEqual({ version: "00ff" });
});

test("with a fallback, `version` names it, since older Workers read no other field", () => {
  const pointer = { version: "00ff", fallback: "11ee" };
  expect(formatPointer(pointer)).toBe('{"format":1,"version":"11ee","preferred":"00ff"}');
  expect(parsePointer(formatPointer(pointer))).toEqual(pointer);
  expect(() => parsePointer('{"format":1,"version":"11ee","preferred":"../other"}')).toThrow(/does not name a model/);
});

test("a later format is refused", () => {
  expect(() => parsePointer('{"format":2}')).toThrow(/format 2.*Upgrade/);
});

test.each(["", "null", "7", "{", '{"version":"00ff"}', '{"format":1}', '{"format":1,"version":"../other"}'])(
  "%j is refused as damaged",
  (text) => expect(() => parsePointer(text)).toThrow(/does not name a model/),
);

test("`serve` runs the Worker under the date that it is deployed with", () => {
  expect(readFileSync("wrangler.toml", "utf8")).toContain(`compatibility_date = "${COMPATIBILITY_DATE}"`);
});
