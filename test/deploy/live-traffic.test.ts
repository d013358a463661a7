import { afterAll, beforeAll, expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { cliJson, startCli } from "../support/cli.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { type Cloudflare, startCloudflare } from "./cloudflare.ts";
import { ageHistory, eventually, HOUR_MS, type SmallModel, smallModels, workerProject } from "./support.ts";

let worker: TestWorker;
let cloudflare: Cloudflare;
let options: { cwd: string; env: Record<string, string | undefined> };
let [oldest, old, next, killed]: SmallModel[] = [];

beforeAll(async () => {
  [oldest, old, next, killed] = await smallModels(4, { paged: true });
  worker = await startWorker({ model: oldest.folder });
  await worker.publish(old.folder);
  cloudflare = await startCloudflare(worker);
  const cwd = await workerProject();
  options = { cwd, env: cloudflare.environment(cwd) };
});

afterAll(() => Promise.all([cloudflare.stop(), worker.stop()]));

/** Asks without pause until stopped, and compares each answer with the folder of the version that it names. */
async function startClient(models: SmallModel[]) {
  const items = old.contents.itemIds;
  const expected = new Map<string, unknown>();
  for (const { folder, version } of models) {
    const model = await openModel(folder);
    for (const item of items) expected.set(`${version} ${item}`, JSON.parse(JSON.stringify(await model.similar(item))));
  }
  const seen = { answers: 0, version: "", faults: [] as string[] };
  let stopped = false;
  async function ask(first: number) {
    for (let index = first; !stopped && index < 200_000; index += 7) {
      const item = items[index % items.length];
      try {
        const answer = await worker.json(`/v1/items/${item}/similar`);
        expect(answer).toEqual(expected.get(`${answer.model} ${item}`));
        Object.assign(seen, { answers: seen.answers + 1, version: answer.model });
      } catch (error) {
        seen.faults.push(String(error));
      }
    }
  }
  const running = Promise.all([ask(0), ask(1)]);
  function stop() {
    stopped = true;
    return running;
  }
  return { seen, stop };
}

test("no request fails or mixes versions through a publish, a rollback and a prune", async () => {
  await ageHistory(await worker.store(), HOUR_MS);
  cloudflare.ageMs = HOUR_MS;
  const { seen, stop } = await startClient([old, next]);
  try {
    await eventually(() => expect(seen.version).toBe(old.version));
    await cliJson(["publish", "--remote", "--model", next.folder], options);
    await eventually(() => expect(seen.version).toBe(next.version));
    await cliJson(["rollback", "--remote"], options);
    const { removed, kept } = await cliJson(["prune", "--remote", "--keep", "0"], options);
    expect(removed).toMatchObject([{ version: oldest.version }]);
    expect(kept).toContainEqual({ version: next.version, reason: "recent" });
    await eventually(() => expect(seen.version).toBe(old.version));
  } finally {
    await stop();
  }
  expect(seen.faults).toEqual([]);
  expect(seen.answers).toBeGreaterThan(100);
});

test("a publish killed at any write leaves the old model live, until the pointer has moved", async () => {
  const store = await worker.store();
  const history = Buffer.from((await store.readText("history.json")) ?? "");
  const pointer = await store.readPointer();
  const earlier = new Set((await store.list("models/")).map(({ key }) => key));
  const steps: string[] = [];
  while (!steps.includes("live")) {
    await store.put("history.json", history);
    for (const { key } of await store.list("models/")) if (!earlier.has(key)) await store.remove(key);
    const { child, done } = startCli(["publish", "--remote", "--model", killed.folder], options);
    let writes = 0;
    cloudflare.intercept = ({ method, path }) => {
      if (child.killed) return "cut";
      if (method !== "PUT" || writes++ < steps.length) return undefined;
      steps.push(path.split("/").at(-1) as string);
      child.kill("SIGKILL");
      return "cut";
    };
    expect((await done).code).toBeNull();
    expect(await store.readPointer()).toBe(pointer);
    expect((await worker.json(`/v1/items/${old.contents.itemIds[steps.length]}/similar`)).model).toBe(old.version);
  }
  expect(steps.length).toBeGreaterThanOrEqual(5);

  cloudflare.intercept = undefined;
  const resumed = await cliJson(["publish", "--remote", "--model", killed.folder], options);
  expect(resumed).toEqual({ version: killed.version, previous: old.version, uploadedBytes: 0 });
});
