import { join, resolve } from "node:path";
import { build } from "esbuild";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { formatReadBy } from "../../scripts/deploy/publish/deployed-worker.ts";
import type { GuardOptions } from "../../scripts/deploy/publish/format-guard.ts";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { remoteStore } from "../../scripts/deploy/publish/remote-store.ts";
import type { ModelStore } from "../../scripts/deploy/publish/store.ts";
import { listVersions, prune, rollBack } from "../../scripts/deploy/publish/versions.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { FORMAT_MARKER } from "../../src/http/format-marker.ts";
import { FORMAT } from "../../src/model/manifest.ts";
import { runCli } from "../support/cli.ts";
import { filesIn } from "../support/files.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { type Call, type Cloudflare, failure, startCloudflare } from "./cloudflare.ts";
import { ageHistory, HOUR_MS, type SmallModel, smallModels, workerProject } from "./support.ts";

const FIXTURE = resolve("test/fixtures/1");
/** The model that is live in the fixture. */
const OLD = "fb09eae20b317e28";
/** As 0.1.0 has it in src/http/live-model.ts. */
const OLD_CODE = '"Bind an R2 bucket as MODELS and a KV namespace as POINTER; `edge-als init` shows how."';
const NEW_CODE = `${OLD_CODE}; "${FORMAT_MARKER}"`;
const OTHER_CODE = "export default { fetch() {} };";

let worker: TestWorker;
let cloudflare: Cloudflare;
let project: string;
let store: ModelStore;
let [a, b]: SmallModel[] = [];

const publish = async ({ folder }: { folder: string }, options?: GuardOptions) =>
  publishModel(store, await checkModel(folder, true, silent), silent, options);
const changes = () => cloudflare.calls.filter(({ method }) => method !== "GET");

function deploy(...versions: [code: string, percentage?: number][]) {
  cloudflare.running = versions.map(([code, percentage = 100]) => ({
    percentage,
    modules: new Map([["index.js", Buffer.from(code)]]),
  }));
}

/** The model that a Worker from 0.1.0 finds: it reads two fields of the pointer, and refuses any other format. */
async function foundByOldWorker() {
  const pointer = JSON.parse((await store.readPointer()) ?? "");
  const manifest = JSON.parse((await store.readText(`models/${pointer.version}/manifest.json`)) ?? "");
  return pointer.format === 1 && manifest.format === 1 ? pointer.version : undefined;
}

async function anHourPasses() {
  cloudflare.ageMs += HOUR_MS;
  await ageHistory(store, HOUR_MS);
}

beforeAll(async () => {
  [[a, b], project, worker] = await Promise.all([smallModels(2), workerProject(), startWorker()]);
  cloudflare = await startCloudflare(worker);
  for (const [name, value] of Object.entries(cloudflare.environment(project))) vi.stubEnv(name, value);
  store = await remoteStore(readProject({ config: join(project, "wrangler.toml") }), silent);
});

beforeEach(async () => {
  const local = await worker.store();
  for (const { key } of await local.list("")) await local.remove(key);
  for (const [key, bytes] of Object.entries(filesIn(join(FIXTURE, "bucket")))) {
    await local.put(key.replaceAll("\\", "/"), Buffer.from(bytes, "base64"));
  }
  await local.writePointer(Buffer.from(filesIn(join(FIXTURE, "namespace")).live, "base64").toString());
  Object.assign(cloudflare, { calls: [], running: [], ageMs: 0, intercept: undefined });
});

afterEach(() => expect(cloudflare.unknownRoutes).toEqual([]));

afterAll(async () => {
  vi.unstubAllEnvs();
  await Promise.all([cloudflare.stop(), worker.stop()]);
});

test.each([
  ["mounts the app", 'import app from "./src/worker.ts"; export default { fetch: app.fetch };'],
  ["takes only `recommender`", 'export { recommender } from "./src/worker.ts";'],
])("a minified Worker that %s says which format it reads", async (_, contents) => {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: resolve(".") },
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    external: ["*.wasm"],
    loader: { ".html": "text" },
  });
  expect(formatReadBy(outputFiles[0].text)).toBe(FORMAT);
});

describe("a Worker that can be checked", () => {
  test("is to be deployed first if any of its traffic goes to old code, and nothing changes", async () => {
    deploy([OLD_CODE]);
    await expect(publish(a)).rejects.toThrow(/Deploy first.*npx wrangler deploy/);
    await expect(publish(a, { deployed: true })).rejects.toThrow(/Deploy first/);
    for (const other of [NEW_CODE, OTHER_CODE]) {
      deploy([other, 90], [OLD_CODE, 10]);
      await expect(publish(a)).rejects.toThrow(/Deploy first/);
    }
    expect(changes()).toEqual([]);
  });

  test("gets a plain pointer once it is new, and no rollback past what it reads once it is old again", async () => {
    deploy([NEW_CODE], [OLD_CODE, 0]);
    expect((await publish(a)).fallback).toBeUndefined();
    expect(await store.readPointer()).toBe(`{"format":1,"version":"${a.version}"}`);

    deploy([OLD_CODE]);
    await rollBack(store);
    await publish({ folder: join(FIXTURE, "trained") });
    cloudflare.calls = [];
    await expect(rollBack(store, a.version)).rejects.toThrow(/Deploy first/);
    expect([changes(), await foundByOldWorker()]).toEqual([[], OLD]);
  });
});

describe("a Worker that cannot be checked", () => {
  const answering = (path: RegExp, status: number) => (call: Call) =>
    path.test(call.path) ? failure(status, 10000, "No") : undefined;

  test.each([
    ["the token may not read it", NEW_CODE, answering(/^\/workers\//, 403), /403/],
    ["its code is not given", NEW_CODE, answering(/\/versions\//, 404), /did not give the code/],
    ["it is another program", OTHER_CODE, undefined, /does not hold edge-als/],
  ])("keeps the old model when %s", async (_, code, intercept, reason) => {
    deploy([code]);
    cloudflare.intercept = intercept;
    expect((await publish(a)).fallback).toEqual({ version: OLD, reason: expect.stringMatching(reason) });
    expect(await foundByOldWorker()).toBe(OLD);
  });

  test("keeps it through publishes, rollbacks and prunes, while a new Worker serves the live one", async () => {
    await publish(a);
    await anHourPasses();
    expect(await publish(b)).toMatchObject({ previous: a.version, fallback: { version: OLD } });
    expect(await rollBack(store)).toMatchObject({ version: a.version, fallback: { version: OLD } });
    await anHourPasses();
    expect((await prune(store, { keep: 0 })).kept).toContainEqual({ version: OLD, reason: "fallback" });
    expect(await listVersions(store)).toMatchObject([
      { version: a.version, live: true, fallback: false },
      { version: OLD, live: false, fallback: true, complete: true },
    ]);
    expect([await foundByOldWorker(), (await worker.json("/v1/model")).version]).toEqual([OLD, a.version]);

    await rollBack(store);
    expect(await store.readPointer()).toBe(`{"format":1,"version":"${OLD}"}`);
  });

  test("lets it go once the Worker is found to be new, but not while a cached pointer may name it", async () => {
    await publish(a);
    await anHourPasses();
    deploy([NEW_CODE]);
    await publish(a);
    expect((await prune(store, { keep: 0 })).kept).toContainEqual({ version: OLD, reason: "recent" });
    await anHourPasses();
    expect((await prune(store, { keep: 0 })).removed).toMatchObject([{ version: OLD }]);
  });

  test("is not misled by a stale read of the pointer", async () => {
    await publish(a, { deployed: true });
    const stale = await store.readPointer();
    await rollBack(store);
    cloudflare.intercept = ({ method, path }) =>
      method === "GET" && path.includes("/values/") ? new Response(stale) : undefined;
    for (const model of [a, b]) expect((await publish(model)).fallback?.version).toBe(OLD);
  });

  test("is warned of, with --json too, until the owner says --deployed", async () => {
    const args = ["publish", "--remote", "--json", "--model", a.folder];
    const warned = await runCli(args, { cwd: project });
    expect(warned.stderr).toMatch(new RegExp(`Warning: .*goes on serving version ${OLD}.*npx wrangler deploy`));
    expect([warned.code, JSON.parse(warned.stdout).fallback.version]).toEqual([0, OLD]);

    expect((await runCli([...args, "--deployed"], { cwd: project })).stderr).not.toContain("Warning");
    expect((await publish(b)).fallback).toBeUndefined();
    expect(await store.readPointer()).toBe(`{"format":1,"version":"${b.version}"}`);
  });
});

test("the Worker that `serve` runs needs no fallback", async () => {
  const published = await publishModel(await worker.store(), await checkModel(a.folder, true, silent), silent);
  expect([published.previous, published.fallback]).toEqual([OLD, undefined]);
});
