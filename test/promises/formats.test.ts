// The first promise: whatever an earlier release stored opens, and gives the same answers.
import { cp, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { listVersions, rollBack } from "../../scripts/deploy/publish/versions.ts";
import { WITH_TOKEN } from "../events/support.ts";
import { OPEN } from "../http/fixture.ts";
import { cliJson } from "../support/cli.ts";
import { filesIn } from "../support/files.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import {
  type Answer,
  type Expected,
  FORMATS,
  fixtureFolders,
  nearly,
  ownersRequestOf,
  readExpected,
  requestOf,
} from "./fixture.ts";

const fixtures = fixtureFolders().map((folder) => ({
  folder,
  number: Number(basename(folder)),
  expected: readExpected<Expected>(folder),
}));

async function openWorker(model?: string, variables: Record<string, string> = WITH_TOKEN) {
  const worker = await startWorker({ model, variables });
  onTestFinished(worker.stop);
  return worker;
}

/** The cards of some stored models named the column `cost`, which is private in all of them. */
function withoutCost(name: string, value: unknown) {
  return name === "attributes" && Array.isArray(value) ? value.filter((entry) => entry.name !== "cost") : value;
}

async function expectAnswers(worker: TestWorker, answers: Answer[]) {
  expect(answers).not.toEqual([]);
  for (const question of answers) {
    expect(await worker.json(question.path, ownersRequestOf(question)), question.path).toMatchObject(
      nearly(JSON.parse(JSON.stringify(question.answer), withoutCost)),
    );
  }
}

test("the formats that this release writes have a fixture", () => {
  expect(fixtures.at(-1)?.expected.formats, "`npm run freeze` adds one").toEqual(FORMATS);
});

describe.each(fixtures)("fixture $number", ({ folder, expected: { models, published, tuning } }) => {
  test.each(Object.keys(models))("the folder %s is published, and gives the same answers", async (model) => {
    await expectAnswers(await openWorker(join(folder, model)), models[model]);
  });

  test.each(Object.keys(models))("the folder %s answers the public too, with counts only of ratings", async (model) => {
    const worker = await openWorker(join(folder, model), OPEN);
    const answers = await Promise.all(models[model].map((question) => worker.json(question.path, requestOf(question))));
    const { feedback } = await worker.json("/v1/model");
    const hasCounts = (found: unknown) => /"(ratingCount|users)":/.test(JSON.stringify(found));
    expect(hasCounts(answers)).toBe(feedback === "ratings");
  });

  test("what was published is served as it stands, and can be rolled back", async () => {
    const worker = await openWorker();
    const [store, namespace] = [await worker.store(), await worker.namespace()];
    const stored = (name: string) =>
      Object.entries(filesIn(join(folder, name))).map(([key, bytes]) => [key, Buffer.from(bytes, "base64")] as const);
    for (const [key, bytes] of stored("bucket")) await store.put(key.replaceAll("\\", "/"), bytes);
    for (const [key, bytes] of stored("namespace")) await namespace.put(key, String(bytes));

    await expectAnswers(worker, models[published.live]);
    expect(await listVersions(store)).toMatchObject(published.versions as object);
    await rollBack(store);
    await worker.restart();
    await expectAnswers(worker, models[published.replaced]);
  });

  test("the tuning run is reported on, and resumes with no trial run again", async () => {
    const cwd = await scratchFolder();
    await cp(folder, cwd, { recursive: true });
    await cliJson(["report", "--model", "tuning"], { cwd });
    const report = await readFile(join(cwd, "report.html"), "utf8");
    expect(report).toContain(Math.min(...tuning.trials.map(({ score }) => score)).toFixed(4));
    const { trials } = await cliJson(tuning.call, { cwd });
    expect(trials).toMatchObject(tuning.trials.map((trial) => ({ ...trial, resumed: true })));
  });
});
