import { cp, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { describeAccess, workerVariables } from "../../scripts/deploy/serve/variables.ts";
import { readCard } from "../../scripts/pack/folder.ts";
import { CLI, cliJson, runCli } from "../support/cli.ts";
import { dataFile, outside } from "../support/environment.ts";
import { folderWithRatings } from "../support/files.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker } from "../support/worker.ts";
import { eventually, SERVING, type SmallModel, smallModels, startServer } from "./support.ts";

let model: SmallModel;
beforeAll(async () => {
  [model] = await smallModels(1);
});

async function run(args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  const server = await startServer([process.execPath, CLI, ...args, "--port", "0"], { ...options, ready: SERVING });
  onTestFinished(server.interrupt);
  const get = (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${new URL(server.url).port}${path}`, init);
  return { ...server, get, json: async (path: string) => (await get(path)).json() };
}

const ids = ({ results }: { results: { id: string }[] }) => results.map(({ id }) => id);

describe("serve", () => {
  const testWithPs = test.skipIf(!outside.ps);

  testWithPs(
    "every URL that it prints answers, a second server is told of the port, and Ctrl-C leaves nothing",
    async () => {
      const temporary = await scratchFolder();
      const server = await run(["serve", "--model", model.folder], {
        env: { TMPDIR: temporary, NODE_DISABLE_COMPILE_CACHE: "1" },
      });
      const urls = server.output().match(/http:\S+/g) ?? [];
      expect(urls[0]).toBe(`${server.url}/`);
      for (const url of urls) expect([url, (await fetch(url)).status]).toEqual([url, 200]);
      const second = await runCli(["serve", "--model", model.folder, "--port", new URL(server.url).port]);
      expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/in use.*--port/) });

      expect((await server.processes()).join()).toContain("workerd");
      await server.interrupt();
      await eventually(async () => expect(await server.processes()).toEqual([]));
      expect(await readdir(temporary)).toEqual([]);
    },
  );

  testWithPs("off loopback, routes about users are closed, and SIGTERM ends workerd too", async () => {
    const server = await run(["serve", "--model", model.folder, "--host", "0.0.0.0"], {
      env: { PUBLIC_USER_ROUTES: "true" },
    });
    expect((await server.get("/v1/popular")).status).toBe(200);
    expect((await server.get(`/v1/users/${model.contents.userIds[0]}/ratings`)).status).toBe(403);
    server.child.kill("SIGTERM");
    await eventually(async () => expect(await server.processes()).toEqual([]));
  });

  testWithPs("SIGKILL ends workerd too, and the events are free for the next server", async () => {
    const call = ["serve", "--model", model.folder, "--events", await scratchFolder()];
    const server = await run(call, { env: { TMPDIR: await scratchFolder() } });
    server.child.kill("SIGKILL");
    await eventually(async () => expect(await server.processes()).toEqual([]));
    expect((await (await run(call)).get("/v1/popular")).status).toBe(200);
  });

  test("no second workerd gets the events of one that still runs, even once the lock is gone", async () => {
    const folder = await scratchFolder();
    const first = await startWorker({ events: { folder } });
    onTestFinished(first.stop);
    await expect(startWorker({ events: { folder } })).rejects.toThrow("Another server is using");
    await first.restart();
    await rm(join(folder, `events.lock-${process.pid}`));
    const second = await runCli(["serve", "--model", model.folder, "--events", folder, "--port", "0"]);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("workerd is still using") });
  });

  test.each([
    ["127.0.0.1", {}, { PUBLIC_USER_ROUTES: "true" }],
    ["::1", { API_TOKEN: "", HOME: "/" }, { PUBLIC_USER_ROUTES: "true" }],
    ["127.0.0.1", { API_TOKEN: "secret" }, { API_TOKEN: "secret" }],
    ["127.0.0.1", { USER_TOKEN_SECRET: "secret" }, { USER_TOKEN_SECRET: "secret" }],
    ["::", {}, {}],
    ["0.0.0.0", { API_TOKEN: "secret", PUBLIC_USER_ROUTES: "true" }, { API_TOKEN: "secret" }],
  ])("on %s with %j, the Worker gets %j", (host, environment, variables) => {
    expect(workerVariables(host, environment)).toEqual(variables);
  });

  test("with a secret, it does not call the routes open, whatever PUBLIC_USER_ROUTES says", () => {
    expect(describeAccess({ PUBLIC_USER_ROUTES: "true" })).toContain("are open");
    expect(describeAccess({ PUBLIC_USER_ROUTES: "true", API_TOKEN: "secret" })).toContain("Bearer");
  });

  test("with no model, says to train one", async () => {
    const { code, stderr } = await runCli(["serve", "--port", "0"], { cwd: await scratchFolder() });
    expect([code, stderr]).toEqual([1, expect.stringContaining("train")]);
  });
});

describe("start", () => {
  test("with the user's ratings, an earlier model is kept under another name, and a failure changes nothing", async () => {
    const cwd = await scratchFolder();
    await cp(model.folder, join(cwd, "model"), { recursive: true });
    expect((await runCli(["start", "missing.csv", "--port", "0"], { cwd })).code).toBe(1);
    expect(await readdir(cwd)).toEqual(["model"]);
    const own = await folderWithRatings({ users: 100, items: 80, ratings: 1_500 });
    const server = await run(["start", join(own, "ratings.csv")], { cwd });
    expect(server.output()).toContain(`kept in "model-${model.version}"`);
    expect((await readCard(join(cwd, `model-${model.version}`))).version).toBe(model.version);
    expect((await server.json("/v1/model")).version).toBe((await readCard(join(cwd, "model"))).version);
  });

  test.skipIf(!outside.data)(
    "on ml-latest-small, the Worker and the command line give the same good answers",
    async () => {
      const cwd = await scratchFolder();
      const [ratings, items] = ["ratings.csv", "movies.csv"].map((file) => dataFile(`ml-latest-small/${file}`));
      const server = await run(["start", ratings, "--items", items], { cwd });
      const similar = await server.json("/v1/items/260/similar");
      expect(similar.results).toContainEqual(
        expect.objectContaining({ id: "1196", title: expect.stringContaining("Empire") }),
      );
      expect(similar.results).toContainEqual(
        expect.objectContaining({ id: "1210", title: expect.stringContaining("Jedi") }),
      );
      const topUsers = await server.json("/v1/items/260/top-users");
      expect(new Set(ids(topUsers)).size).toBe(10);
      const recommended = await server.json("/v1/users/1/recommendations?limit=100");
      const rated = (await readFile(ratings, "utf8"))
        .split("\n")
        .filter((line) => line.startsWith("1,"))
        .map((line) => line.split(",")[1]);
      expect([rated.length, ids(recommended).length]).toEqual([232, 100]);
      expect(ids(recommended).filter((id) => rated.includes(id))).toEqual([]);

      expect(await cliJson(["similar", "260"], { cwd })).toEqual(similar);
      expect(await cliJson(["top-users", "260"], { cwd })).toEqual(topUsers);
      expect(await cliJson(["recommend", "1", "--limit", "100"], { cwd })).toEqual(recommended);
    },
  );
});
