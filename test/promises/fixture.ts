// What a fixture holds, and what is asked of it. test/fixtures/README.md says when to add one.
import { readdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { CURSOR_FORMAT } from "../../scripts/deploy/events/event-file.ts";
import { HISTORY_FORMAT } from "../../scripts/deploy/publish/history.ts";
import { DIAGNOSTICS_FORMAT } from "../../scripts/evaluate/diagnostics.ts";
import { CHECKPOINT_FORMAT } from "../../scripts/fit/als/checkpoint.ts";
import { TUNING_FORMAT } from "../../scripts/jobs/tune/summary.ts";
import { SCHEMA_VERSION } from "../../src/events/store/database.ts";
import { FORMAT } from "../../src/model/manifest.ts";
import { formatPointer } from "../../src/model/pointer.ts";
import { OWNER } from "../events/support.ts";

export const FIXTURES = fileURLToPath(new URL("../fixtures", import.meta.url));

/** The version of each stored format that this release writes. */
export const FORMATS = {
  model: FORMAT,
  diagnostics: DIAGNOSTICS_FORMAT,
  tuning: TUNING_FORMAT,
  pointer: JSON.parse(formatPointer({ version: "any" })).format,
  history: HISTORY_FORMAT,
  checkpoint: CHECKPOINT_FORMAT,
  eventStore: SCHEMA_VERSION,
  cursor: CURSOR_FORMAT,
  // From the source's text, since it runs only in a browser.
  browser: Number(
    /`edge-als:(\d+):/.exec(readFileSync(new URL("../../src/widget/browser/storage.ts", import.meta.url), "utf8"))[1],
  ),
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

/** By folder of checkpoints: the command that left it, and a list from the model that it became. */
export type ExpectedCheckpoints = Record<
  string,
  { call: string[]; iterations: number; question: string[]; results: { id: string; score: number }[] }
>;

export interface ExpectedEvents {
  /** From the store and the retrained model together. */
  answers: Answer[];
  /** An event that the store has. */
  resent: object;
  /** How many events came after the pulled file's last. */
  unpulled: number;
  /** What the anonymous visitor has viewed; and, from the third fixture on, a customer before them. */
  browser: { storage: Record<string, string>; viewed: string[]; customer?: { user: string; viewed: string[] } };
}

export const readExpected = <Contents>(folder: string): Contents =>
  JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));

export const writeExpected = (folder: string, contents: object) =>
  writeFile(join(folder, "expected.json"), `${JSON.stringify(contents, null, 1)}\n`);

/** A later kernel may add in another order, which moves the last digits. */
export const nearly = (value: unknown) =>
  JSON.parse(JSON.stringify(value), (_, part) => (typeof part === "number" ? expect.closeTo(part, 4) : part));

export function ownersRequestOf(question: Pick<Answer, "body">): RequestInit {
  const request = requestOf(question);
  return { ...request, headers: { ...request?.headers, ...OWNER } };
}

export function requestOf({ body }: Pick<Answer, "body">): RequestInit | undefined {
  return body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}
