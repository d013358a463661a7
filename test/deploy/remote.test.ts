import { readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { remoteStore } from "../../scripts/deploy/publish/remote-store.ts";
import type { ModelStore } from "../../scripts/deploy/publish/store.ts";
import { listVersions, prune, rollBack } from "../../scripts/deploy/publish/versions.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { publishedFiles, readManifest } from "../../scripts/pack/folder.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { objectKey } from "../../src/model/pointer.ts";
import { runCli } from "../support/cli.ts";
import { scratchFolder } from "../support/environment.ts";
import { packedModel } from "../support/models.ts";
import { writeRows } from "../support/shop.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { ACCOUNT, type Call, type Cloudflare, failure, loginFile, startCloudflare, TOKEN } from "./cloudflare.ts";
import { ageHistory, HOUR_MS, type SmallModel, smallModels, workerProject, writeFiles } from "./support.ts";

let worker: TestWorker;
let cloudflare: Cloudflare;
let project: string;
let store: ModelStore;
let [a, b, c, d]: SmallModel[] = [];

const connect = () => remoteStore(readProject({ config: join(project, "wrangler.toml") }), silent);
const publish = async ({ folder }: SmallModel) => publishModel(store, await checkModel(folder, false, silent), silent);
const pointed = async () => JSON.parse((await (await worker.store()).readPointer()) ?? "{}").version;
const isUpload = ({ method, path }: Call) => method === "PUT" && path.includes("/objects/models/");
const storedKeys = async () => new Set((await store.list("models/")).map(({ key }) => key));
const storedVersions = async () =>
  new Set([...(await storedKeys())].map((key) => key.split("/")[1]).filter((name) => name !== "packs"));
const cli = (args: string[], env = {}) => runCli(args, { cwd: project, env });
const NOW = { "Retry-After": "0" };

async function anHourPasses() {
  cloudflare.ageMs += HOUR_MS;
  await ageHistory(store, HOUR_MS);
}

beforeAll(async () => {
  [[a, b, c, d], project, worker] = await Promise.all([smallModels(4), workerProject(), startWorker()]);
  cloudflare = await startCloudflare(worker);
  for (const [name, value] of Object.entries(cloudflare.environment(project))) vi.stubEnv(name, value);
  store = await connect();
});

beforeEach(async () => {
  const local = await worker.store();
  for (const { key } of await local.list("")) await local.remove(key);
  await (await worker.namespace()).delete("live");
  Object.assign(cloudflare, { calls: [], ageMs: 0, token: TOKEN, intercept: undefined });
});

afterEach(() => expect(cloudflare.unknownRoutes).toEqual([]));

afterAll(async () => {
  vi.unstubAllEnvs();
  await Promise.all([cloudflare.stop(), worker.stop()]);
});

describe("publish", () => {
  test("sends only the model's own files, checks them, and then moves the pointer", async () => {
    const folder = await packedModel({ ...a.contents, localFiles: { "diagnostics.json": { user: "private" } } });
    const { version } = await publish({ ...a, folder });
    const order = cloudflare.calls.map(({ method, path }) => `${method} ${path}`);
    const check = cloudflare.calls.findLastIndex(({ query }) => query.get("prefix") === "models/");
    expect(cloudflare.calls.findLastIndex(isUpload)).toBeLessThan(check);
    expect(order.findIndex((call) => /^PUT .*\/values\//.test(call))).toBeGreaterThan(check);
    expect(order.join()).not.toContain("diagnostics");
    expect(await pointed()).toBe(version);
  });

  test("tries again after a 429, a 5xx and a dropped connection", async () => {
    const faults = [failure(429, 971, "Slow down", NOW), failure(502, 0, "Bad gateway", NOW), "cut" as const];
    cloudflare.intercept = (call) => (isUpload(call) ? faults.shift() : undefined);
    await publish(a);
    expect(faults).toEqual([]);
    expect(await listVersions(store)).toMatchObject([{ version: a.version, live: true, complete: true }]);
  });

  test("keeps to one write a second for a key, without a word", async () => {
    const written = new Map<string, number>();
    cloudflare.intercept = ({ method, path }) => {
      if (method !== "PUT") return undefined;
      if (Date.now() - (written.get(path) ?? 0) < 1000) return failure(429, 10058, "Too many writes to one key");
      return void written.set(path, Date.now());
    };
    const { code, stderr } = await cli(["publish", "--remote", "--model", a.folder]);
    expect([code, await pointed()]).toEqual([0, a.version]);
    expect(stderr).not.toContain("failed");
  });

  test("never acts on a cached copy of the history", async () => {
    await publish(a);
    const earlier = await store.readText("history.json");
    await publish(b);
    const readsHistory = ({ method, path }: Call) => method === "GET" && path.endsWith("/history.json");
    cloudflare.intercept = (call) => (readsHistory(call) && call.query.size === 0 ? new Response(earlier) : undefined);
    expect(await publish(c)).toMatchObject({ previous: b.version });
    cloudflare.intercept = (call) => (readsHistory(call) ? new Response(earlier) : undefined);
    await expect(prune(store, { keep: 0 })).rejects.toThrow(/not what its listing says/);
  });

  test("gives up in the end with the old model live, and resumes without sending anything twice", async () => {
    await publish(a);
    const refused = (call: Call) => isUpload(call) && call.path.endsWith("manifest.json");
    cloudflare.intercept = (call) => (refused(call) ? failure(503, 0, "Unavailable", NOW) : undefined);
    await expect(publish(b)).rejects.toThrow(/503, Unavailable.*again/);
    expect(await pointed()).toBe(a.version);
    expect((await listVersions(store))[0]).toMatchObject({ version: b.version, complete: false, publishedAt: null });

    Object.assign(cloudflare, { calls: [], intercept: undefined });
    expect(await publish(b)).toMatchObject({ version: b.version, previous: a.version });
    expect(cloudflare.calls.filter(isUpload).map(refused)).toEqual([true]);
  });

  test.each([
    [1, true],
    [Number.POSITIVE_INFINITY, false],
  ])("with %d uploads damaged on the way, goes live: %s", async (damaged, live) => {
    let left = damaged;
    cloudflare.intercept = (call) => {
      if (isUpload(call) && left-- > 0) call.body[0] ^= 1;
      return undefined;
    };
    if (live) await publish(a);
    else await expect(publish(a)).rejects.toThrow(/arrived damaged/);
    expect(await listVersions(store)).toMatchObject([{ live, complete: live }]);
  });

  test("refuses a damaged folder before any call", async () => {
    const folder = await packedModel(a.contents);
    const [{ path }] = (await checkModel(folder, false, silent)).files;
    await writeFile(path, (await readFile(path)).reverse());
    const { code, stderr } = await cli(["publish", "--remote", "--model", folder]);
    expect([code, cloudflare.calls]).toEqual([1, []]);
    expect(stderr).toMatch(/damaged/);
  });

  test("refuses a model that clearly lost, unless forced", async () => {
    const baselines = { mean: { rmse: 1 }, biases: { rmse: 0.9 } };
    const rating = { rmse: 1.2, mse: 1.44, mae: 1, trainRmse: 0.1, baselines };
    const scores = { heldOut: "a test", rows: { train: 9, test: 1, cold: 0 }, rating };
    const args = ["publish", "--remote", "--model", await packedModel({ ...a.contents, scores })];
    expect(await cli(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(/worse than.*--force/) });
    expect(cloudflare.calls).toEqual([]);
    expect(await cli([...args, "--force"])).toMatchObject({ code: 0, stdout: expect.stringContaining("is live") });
  });

  test("refuses a history from a later release, and leaves it alone", async () => {
    await store.put("history.json", Buffer.from('{"format":2}'));
    await expect(publish(a)).rejects.toThrow(/format 2.*Upgrade/);
    expect(await store.readText("history.json")).toBe('{"format":2}');
  });
});

describe("a failure", () => {
  const pointer = (method: string) => (call: Call) => call.method === method && call.path.includes("/values/");
  const lists = ({ path }: Call) => path.endsWith("/objects");
  const inA200 = () => failure(200, 10001, "Something went wrong");

  test.each([
    ["in a 200, of the pointer's move", pointer("PUT"), inA200, /PUT .*Something went wrong \(code 10001\)/],
    ["in a 200, of the pointer's read", pointer("GET"), inA200, /GET .*Something went wrong/],
    ["in a 200, of an upload", isUpload, inA200, /PUT .*Something went wrong/],
    ["in a 200, of a listing", lists, inA200, /GET .*Something went wrong/],
    ["behind a proxy's own page", pointer("PUT"), () => new Response("<h1>Sign in</h1>"), /not Cloudflare's.*proxy/],
    ["where R2 is off", lists, () => failure(403, 10042, "Not entitled"), /R2 is not switched on.*dashboard/],
    ["where the bucket is locked", isUpload, () => failure(403, 10069, "Locked"), /bucket is locked.*bucket lock list/],
    [
      "where the namespace is gone",
      pointer("GET"),
      () => failure(404, 10013, "Not found"),
      /id of the binding POINTER/,
    ],
  ])("%s is reported with its own remedy, and the old model stays live", async (_, matches, answer, message) => {
    await publish(a);
    cloudflare.intercept = (call) => (matches(call) ? answer() : undefined);
    const error = await publish(b).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("login");
    cloudflare.intercept = undefined;
    expect((await listVersions(store)).find(({ live }) => live)?.version).toBe(a.version);
  });

  test("in a 200 does not let `prune` forget a version that it could not remove", async () => {
    for (const model of [a, b]) await publish(model);
    await anHourPasses();
    cloudflare.intercept = ({ method }) => (method === "DELETE" ? inA200() : undefined);
    await expect(prune(store, { keep: 0 })).rejects.toThrow(/DELETE .*Something went wrong/);
    expect(await listVersions(store)).toHaveLength(2);
  });

  test("of the token says to sign in, after the command has said where it would go", async () => {
    cloudflare.intercept = (call) => (lists(call) ? failure(403, 10000, "Authentication error") : undefined);
    const { stderr } = await cli(["rollback", "--remote"]);
    expect(stderr).toMatch(
      /^Using account \w+, top-level environment, bucket edge-als-models\.\nerror: .*wrangler login/,
    );
  });
});

describe("rollback", () => {
  test("goes further back each time, and never to a model that was rolled back from", async () => {
    for (const model of [a, b, c]) await publish(model);
    expect(await rollBack(store)).toEqual({ version: b.version, previous: c.version });
    await publish(d);
    await publish(d);
    expect((await rollBack(store)).version).toBe(b.version);
    expect((await rollBack(store)).version).toBe(a.version);
    await expect(rollBack(store)).rejects.toThrow(/no earlier version/);
    await rollBack(store, c.version);
    expect(await pointed()).toBe(c.version);
  });

  test("refuses a version that is unknown or has lost a file", async () => {
    for (const model of [a, b]) await publish(model);
    await store.remove(`models/${a.version}/manifest.json`);
    await expect(rollBack(store)).rejects.toThrow(/manifest.json is missing/);
    await expect(rollBack(store, "../other")).rejects.toThrow(/is not stored/);
    expect(await pointed()).toBe(b.version);
  });
});

describe("prune", () => {
  test("waits until no cached pointer can name a version, however old its files are", async () => {
    await publish(a);
    await anHourPasses();
    await publish(b);
    expect((await prune(store, { keep: 0 })).kept).toContainEqual({ version: a.version, reason: "recent" });
    await anHourPasses();
    expect((await prune(store, { keep: 0, dryRun: true })).removed).toMatchObject([{ version: a.version }]);
    expect(await storedVersions()).toEqual(new Set([a.version, b.version]));
    await prune(store, { keep: 0 });
    expect(await storedVersions()).toEqual(new Set([b.version]));
  });

  test("keeps the rollback target and what is not ours, and clears an abandoned upload", async () => {
    for (const model of [a, b, c]) await publish(model);
    await store.put("models/theirs/weights.bin", Buffer.from("another program's"));
    cloudflare.intercept = ({ method, path }) =>
      method === "PUT" && path.endsWith("manifest.json") ? failure(400, 0, "No") : undefined;
    await expect(publish(d)).rejects.toThrow(/400/);
    await anHourPasses();
    const { stdout } = await cli(["prune", "--remote"]);
    expect(stdout).toContain(`Removed ${d.version}`);
    expect(await storedVersions()).toEqual(new Set([b.version, c.version, "theirs"]));
    expect((await listVersions(store)).map(({ version }) => version)).toEqual([c.version, b.version]);
  });

  /** `a` with other years, which is a change of details alone. */
  async function refreshed(year: number) {
    const folder = await scratchFolder();
    const items = writeRows(
      join(folder, "years.csv"),
      a.contents.itemIds.map((item) => ({ item, year })),
    );
    const { version } = await refreshModel({ model: a.folder, items, out: join(folder, "model"), reporter: silent });
    return { ...a, folder: join(folder, "model"), version };
  }
  const keysOf = async ({ folder, version }: SmallModel) =>
    (await publishedFiles(folder)).files.map(({ name }) => objectKey(version, name, 2));

  test("removes just the files that no kept version shares", async () => {
    const [first, second] = [await refreshed(2030), await refreshed(2031)];
    const whole = (await publish(a)).uploadedBytes;
    for (const model of [first, second]) expect((await publish(model)).uploadedBytes).toBeLessThan(whole / 10);
    await anHourPasses();
    const { removed } = await prune(store, { keep: 1 });
    // A change of details replaces the file of the attributes alone.
    const own = ["manifest.json", (await readManifest(a.folder)).files.at(-1).name];
    const sizes = await Promise.all(own.map(async (name) => (await stat(join(a.folder, name))).size));
    expect(removed).toEqual([{ version: a.version, bytes: sizes[0] + sizes[1] }]);
    expect(await storedKeys()).toEqual(new Set([...(await keysOf(first)), ...(await keysOf(second))]));

    await rollBack(store);
    expect(await worker.json("/v1/items/i3")).toMatchObject({ model: first.version, details: { year: "2030" } });
    await publish(b);
    await anHourPasses();
    const planned = await prune(store, { keep: 0, dryRun: true });
    expect(await prune(store, { keep: 0 })).toEqual(planned);
    expect(await storedKeys()).toEqual(new Set(await keysOf(b)));
  });

  test("leaves the files that a publish has counted on meanwhile", async () => {
    const next = await refreshed(2030);
    for (const model of [a, b]) await publish(model);
    await anHourPasses();
    cloudflare.intercept = async ({ method }) => {
      if (method !== "DELETE") return;
      cloudflare.intercept = undefined;
      await publish(next);
    };
    await prune(store, { keep: 0 });
    expect(await listVersions(store)).toMatchObject([next, b].map(({ version }) => ({ version, complete: true })));
  });

  test("is not misled by a stale read of the pointer, and nor is rollback", async () => {
    for (const model of [a, b, c]) await publish(model);
    await anHourPasses();
    await rollBack(store, a.version);
    const stale = JSON.stringify({ format: 1, version: c.version });
    cloudflare.intercept = ({ method, path }) =>
      method === "GET" && path.includes("/values/") ? new Response(stale) : undefined;
    await expect(rollBack(store)).rejects.toThrow(/no earlier version/);
    await prune(store, { keep: 0 });
    expect(await storedVersions()).toEqual(new Set([a.version, c.version]));
  });
});

describe("signing in", () => {
  const noToken = { CLOUDFLARE_API_TOKEN: undefined, CLOUDFLARE_ACCOUNT_ID: undefined };

  const logIn = (home: string, token: string) =>
    writeFiles(home, { ".wrangler/config/default.toml": loginFile(token) });

  test("works after `wrangler login`, even when its token changes during the upload", async () => {
    const home = await workerProject();
    cloudflare.token = "first-login";
    await logIn(home, cloudflare.token);
    cloudflare.intercept = async (call) => {
      if (!isUpload(call) || cloudflare.token !== "first-login") return;
      cloudflare.token = "second-login";
      await logIn(home, cloudflare.token);
    };
    const result = await cli(["publish", "--remote", "--model", a.folder], {
      ...cloudflare.environment(home),
      ...noToken,
    });
    expect(result).toMatchObject({ code: 0 });
    expect([await pointed(), cloudflare.token]).toEqual([a.version, "second-login"]);
  });

  test("says how, when nobody is signed in", async () => {
    const { code, stderr } = await cli(["versions", "--remote"], noToken);
    expect([code, cloudflare.calls]).toEqual([1, []]);
    expect(stderr).toMatch(/^error: .*wrangler login.*CLOUDFLARE_API_TOKEN\.\n$/);
  });

  test("does not choose among several accounts", async () => {
    cloudflare.accounts = [
      { id: ACCOUNT, name: "One" },
      { id: "2", name: "Two" },
    ];
    const env = { ...cloudflare.environment(await workerProject()), CLOUDFLARE_ACCOUNT_ID: undefined };
    const { code, stderr } = await cli(["versions", "--remote"], env);
    expect([code, cloudflare.calls.filter(({ account }) => account)]).toEqual([1, []]);
    expect(stderr).toMatch(new RegExp(`CLOUDFLARE_ACCOUNT_ID[\\s\\S]*${ACCOUNT}.*\\n.*\`2\`\\n$`));
  });
});
