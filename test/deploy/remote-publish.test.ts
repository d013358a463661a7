import { readFile, writeFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { checkModel } from "../../scripts/deploy/publish/publish-model.ts";
import { listVersions, prune } from "../../scripts/deploy/publish/versions.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { packedModel } from "../support/models.ts";
import { type Call, failure } from "./cloudflare.ts";
import { a, anHourPasses, b, c, cli, cloudflare, isUpload, pointed, publish, store } from "./remote.ts";

const NOW = { "Retry-After": "0" };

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
