// What a fixture holds, and what is asked of it. test/fixtures/README.md says when to add one.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { HISTORY_FORMAT } from "../../scripts/deploy/publish/history.ts";
import { DIAGNOSTICS_FORMAT } from "../../scripts/evaluate/diagnostics.ts";
import { TUNING_FORMAT } from "../../scripts/jobs/tune/summary.ts";
import { FORMAT } from "../../src/model/manifest.ts";
import { formatPointer } from "../../src/model/pointer.ts";

export const FIXTURES = fileURLToPath(new URL("../fixtures", import.meta.url));

/** The version of each stored format that this release writes. */
export const FORMATS = {
  model: FORMAT,
  diagnostics: DIAGNOSTICS_FORMAT,
  tuning: TUNING_FORMAT,
  pointer: JSON.parse(formatPointer({ version: "any" })).format,
  history: HISTORY_FORMAT,
};

/** Oldest first. */
export function fixtureFolders() {
  const numbers = readdirSync(FIXTURES).filter((name) => /^\d+$/.test(name));
  return numbers.sort((a, b) => Number(a) - Number(b)).map((name) => join(FIXTURES, name));
}

export interface Answer {
  path: string;
  body?: object;
  answer: unknown;
}

/** A fixture's `expected.json`. It holds the questions too, so that a later fixture may ask others. */
export interface Expected {
  formats: typeof FORMATS;
  /** By model folder. */
  models: Record<string, Answer[]>;
  /** The folders of the live version in `bucket/`, and of the one that it replaced. */
  published: { live: string; replaced: string; versions: unknown };
  tuning: { call: string[]; trials: { settings: object; score: number }[] };
}

export function requestOf({ body }: Pick<Answer, "body">): RequestInit | undefined {
  return body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}
