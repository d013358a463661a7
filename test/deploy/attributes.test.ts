// What `publish` and `rollback` do about a model that lacks attributes, or shows private ones.
import { appendFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { type ColumnFlags, settleNotes } from "../../scripts/data/attributes/column-notes.ts";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { listVersions, rollBack } from "../../scripts/deploy/publish/versions.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { listener } from "../data/reader.ts";
import { runCli } from "../support/cli.ts";
import { generatedContents, packedModel } from "../support/models.ts";
import { startWorker } from "../support/worker.ts";
import { workerProject } from "./support.ts";

function modelWith(details: Record<string, string>, flags: ColumnFlags = {}) {
  const contents = generatedContents({ users: 30, items: 40, rank: 2 });
  for (const item of contents.catalogue.values()) item.details = Object.entries(details);
  return packedModel({ ...contents, columnNotes: settleNotes(contents, flags, silent) });
}

const bare = await modelWith({ price: "5" });
const whole = await modelWith({ price: "5", in_stock: "yes", cost: "2" });

test("the project's default filter stops a publish and a rollback, and with none they only warn", async () => {
  const cwd = await workerProject();
  const run = (...args: string[]) => runCli([...args, "--local"], { cwd });
  for (const model of [bare, whole])
    expect(await run("publish", "--model", model)).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining("lacks"),
    });
  await appendFile(join(cwd, "wrangler.toml"), '[vars]\nDEFAULT_FILTER = "in_stock = true"\n');
  for (const call of [["publish", "--model", bare, "--force"], ["rollback"]]) {
    expect(await run(...call)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/nothing was changed.*no attribute "in_stock"/),
    });
  }
  await writeFile(join(cwd, ".dev.vars"), 'DEFAULT_FILTER="price > 0"\n');
  expect(readProject({ config: join(cwd, "wrangler.toml") }).defaultFilter).toBe("in_stock = true");
  expect(await run("rollback")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('lacks attributes that the live model has: "in_stock", "cost"'),
  });
});

test("a publish warns of what is lost, retyped or no longer private, and a refused one stores nothing", async () => {
  const worker = await startWorker({ model: whole });
  onTestFinished(worker.stop);
  const [store, { reporter, warnings }] = [await worker.store(), listener()];
  const publish = async (folder: string, defaultFilter?: string) =>
    publishModel(store, await checkModel(folder, true, silent), reporter, { defaultFilter });
  const careless = await modelWith({ price: "cheap", cost: "2" }, { publicColumns: ["cost"] });
  for (const [folder, filter] of [
    [careless, "price < 5"],
    [careless, "price <"],
    ["test/fixtures/1/trained", "id EXISTS"],
  ]) {
    await expect(publish(folder, filter)).rejects.toThrow("does not fit");
  }
  expect(await listVersions(store)).toHaveLength(1);
  await publish(careless);
  expect(warnings).toEqual(
    [/lacks .*"in_stock"/, /other types .*"price"/, /shows everyone "cost"/].map((text) => expect.stringMatching(text)),
  );
  await rollBack(store, undefined, { defaultFilter: "cost < 5 AND in_stock = true" });
  expect((await listVersions(store)).map(({ live }) => live)).toEqual([false, true]);
});

test("a column that was named private goes public only on purpose", async () => {
  const details = { price: "5", brand: "Zorn" };
  const [careless, careful] = [await modelWith(details), await modelWith(details, { privateColumns: ["brand"] })];
  const worker = await startWorker({ model: careless });
  onTestFinished(worker.stop);
  const [store, { reporter, warnings }] = [await worker.store(), listener()];
  await publishModel(store, await checkModel(careful, true, silent), reporter);
  expect(warnings).toEqual([expect.stringContaining('keeps private "brand"')]);

  const refusal = /would show everyone "brand".*nothing was changed/;
  for (const model of [careless, "test/fixtures/1/trained"])
    await expect(worker.publish(model)).rejects.toThrow(refusal);
  await expect(rollBack(store)).rejects.toThrow(refusal);
  expect((await listVersions(store)).map(({ live }) => live)).toEqual([true, false]);

  const meant = await worker.publish(await modelWith(details, { publicColumns: ["brand"] }));
  expect(await rollBack(store)).toMatchObject({ previous: meant });
  await rollBack(store, undefined, { force: true });
  expect((await listVersions(store)).map(({ live }) => live)).toEqual([false, false, true]);
});
