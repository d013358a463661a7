import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from "vitest";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { remoteStore } from "../../scripts/deploy/publish/remote-store.ts";
import type { ModelStore } from "../../scripts/deploy/publish/store.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { runCli } from "../support/cli.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { type Call, type Cloudflare, startCloudflare, TOKEN } from "./cloudflare.ts";
import { ageHistory, HOUR_MS, type SmallModel, smallModels, workerProject } from "./support.ts";

export let worker: TestWorker;
export let cloudflare: Cloudflare;
let project: string;
export let store: ModelStore;
export let [a, b, c, d]: SmallModel[] = [];

const connect = () => remoteStore(readProject({ config: join(project, "wrangler.toml") }), silent);
export const publish = async ({ folder }: SmallModel) =>
  publishModel(store, await checkModel(folder, false, silent), silent);
export const pointed = async () => JSON.parse((await (await worker.store()).readPointer()) ?? "{}").version;
export const isUpload = ({ method, path }: Call) => method === "PUT" && path.includes("/objects/models/");
export const cli = (args: string[], env = {}) => runCli(args, { cwd: project, env });

export async function anHourPasses() {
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
