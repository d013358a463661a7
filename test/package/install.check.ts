// Installs the package as its users do, outside the checkout.
import { existsSync } from "node:fs";
import { cp, readdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { writeDemoFiles } from "../../scripts/data/demo/demo-files.ts";
import { startCloudflare } from "../deploy/cloudflare.ts";
import { SERVING, writeFiles } from "../deploy/support.ts";
import { post } from "../http/fixture.ts";
import { dataFile, outside, scratchFolder } from "../support/environment.ts";
import { startWorker } from "../support/worker.ts";
import { runDockerfile } from "./dockerfile.ts";
import { type Shell, shell, snapshotRepository, stockNode } from "./shell.ts";

const nodes: Record<number, string> = { 24: process.execPath };
let data: { ratings: string; items: string };
let repository: string;
// Built while the installs from git run, which do not need it.
let building: ReturnType<typeof runDockerfile>;

const getJson = async (url: string) => (await fetch(url)).json();
const titled = { results: Array(10).fill(expect.objectContaining({ title: expect.any(String) })) };
const tool = (name: string) => resolve("node_modules/.bin", name);

beforeAll(async () => {
  const real = { ratings: dataFile("ml-latest-small/ratings.csv"), items: dataFile("ml-latest-small/movies.csv") };
  data = outside.data ? real : await writeDemoFiles(await scratchFolder());
  repository = await snapshotRepository();
  building = runDockerfile(repository);
  nodes[20] = await stockNode(20);
});

async function packedTarball() {
  const image = await building;
  const packed = (await readdir(image.path("/opt/edge-als"))).find((file) => file.endsWith(".tgz"));
  return image.path(`/opt/edge-als/${packed}`);
}

async function withData(node: string, folder: string) {
  await cp(data.ratings, join(folder, "ratings.csv"));
  await cp(data.items, join(folder, "movies.csv"));
  return shell(node, folder);
}

/** Saves each example of docs/library.md under the name in its first line, and compiles them all. */
async function compileExamples({ cwd, run }: Shell) {
  const examples = [...(await readFile("docs/library.md", "utf8")).matchAll(/```ts\n(\/\/ (\S+)\n[\s\S]*?)```/g)];
  for (const [, code, file] of examples) await writeFile(join(cwd, file), code);
  const mistyped = `import type { AppType } from "edge-als/worker";
    import { hc } from "hono/client";
    const response = await hc<AppType>("").v1.items[":id"].similar.$get({ param: { id: "1" }, query: {} });
    // @ts-expect-error: the answer's type is known, and not \`any\`.
    if (response.status === 200) (await response.json()).results[0].missing;`;
  await writeFile(join(cwd, "mistyped.mts"), mistyped);
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    target: "es2023",
    types: ["node"],
    rootDir: ".",
    outDir: "out",
  };
  const files = [...examples.map(([, , file]) => file), "mistyped.mts"];
  await writeFile(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  await shell(process.execPath, cwd).run(tool("tsc"), "-p", ".");
  return (file: string, ...variables: string[]) => run("env", ...variables, "node", `out/${file}.mjs`);
}

/** Each Node gets another release of wrangler, and the login comes from whichever is installed. */
async function publishesToStaging({ cwd, run }: Shell) {
  const storage = await startWorker();
  const cloudflare = await startCloudflare(storage);
  try {
    const staging = {
      r2_buckets: [{ binding: "MODELS", bucket_name: "edge-als-models" }],
      kv_namespaces: [{ binding: "POINTER", id: "staging-pointer" }],
    };
    const variables = Object.entries(cloudflare.environment(await scratchFolder())).filter(([, value]) => value);
    await writeFiles(cwd, { "staged.json": { name: "shop", env: { staging } }, ".env": "CLOUDFLARE_ENV=staging" });
    const call = ["node", "node_modules/.bin/edge-als", "publish", "--remote", "--json", "--config", "staged.json"];
    const { version } = JSON.parse(await run("env", ...variables.map((pair) => pair.join("=")), ...call));
    expect((await storage.json("/v1/model")).version).toBe(version);
  } finally {
    await Promise.all([cloudflare.stop(), storage.stop(), rm(join(cwd, ".env"))]);
  }
}

// The longest come first, so that none is left running alone at the end.
describe.concurrent("the package", () => {
  test("in a fresh clone on Node 20, `npm start` answers, Ctrl-C leaves no process, and `npm test` runs", async () => {
    const folder = await scratchFolder();
    const { run, serving } = shell(nodes[20], folder);
    await run("git", "clone", "--quiet", repository, ".");
    await serving(["npm", "start", "--", "--port", "0"], SERVING, async (url) => {
      expect(await getJson(`${url}/v1/users/reader-1/recommendations`)).toMatchObject(titled);
      expect((await fetch(`${url}/v1/events`, post({ user: "new", item: "1" }))).status).toBe(200);
      expect(await (await fetch(`${url}/shop`)).text()).toContain("<edge-als-list");
    });
    expect(await run("npm", "test", "--", "test/http/cors")).toMatch(/Test Files +1 passed/);
    expect(await run("git", "status", "--porcelain")).toBe("");
  });

  test.for([
    { from: "git", major: 20, hono: 5 },
    { from: "git", major: 24, hono: 4 },
    { from: "the tarball", major: 20, hono: 4 },
    { from: "the tarball", major: 24, hono: 5 },
  ])("from $from on Node $major with Hono $hono goes from `init` to an answer", async ({ from, major, hono }) => {
    const project = await withData(nodes[major], await scratchFolder());
    const { cwd, run } = project;
    expect(await run("node", "--version")).toMatch(`v${major}.`);
    await writeFile(join(cwd, "package.json"), '{ "type": "module" }');
    const source = from === "git" ? `git+${pathToFileURL(repository)}` : await packedTarball();
    await run("npm", "install", source, `hono@${hono}`, "@types/node@22");
    await run("npx", "edge-als", "init", ".", ...(from === "git" ? ["--events"] : []));
    await writeFile(join(cwd, ".dev.vars"), "API_TOKEN=token");
    await run("npm", "install");
    await run("npx", ..."edge-als train ratings.csv --items movies.csv --iterations 3 --no-validate".split(" "));
    await run("npx", "edge-als", "publish", "--local");
    await project.wranglerDev(async (url) => {
      expect(await getJson(`${url}/v1/items/1/similar`)).toMatchObject(titled);
      expect(await (await fetch(url)).text()).toContain("<script");
      expect(await (await fetch(`${url}/edge-als.js`)).text()).toContain("edge-als-list");
      if (from !== "git") return;
      const runExample = await compileExamples(project);
      expect(await runExample("orders", `RECS_URL=${url}`, "API_TOKEN=token")).toMatch(/^(.+\n){3}$/);
      const retrain = `edge-als retrain ratings.csv --url ${url} --local --no-validate --json`.split(" ");
      expect(JSON.parse(await run("env", "API_TOKEN=token", "npx", ...retrain))).toMatchObject({
        published: true,
        pulled: { added: 1 },
      });
    });
    const [, kibibytes] = /gzip: ([\d.]+) KiB/.exec(await run("npx", "wrangler", "deploy", "--dry-run")) ?? [];
    expect(Number(kibibytes) * 1024).toBeLessThan(300_000);
    if (from === "git") return;

    await publishesToStaging(project);

    const runExample = await compileExamples(project);
    await project.wranglerDev(async (url) => {
      const [title] = await getJson(`${url}/also-liked/1`);
      expect(await runExample("client", `RECS_URL=${url}/recs`)).toContain(title);
      expect(await getJson(`${url}/also-liked/none`)).toEqual([]);
    }, "src/shop.ts");
    if (major !== 20) {
      return project.serving(["npx", "edge-als", "start", "--port", "0"], SERVING, async (url) => {
        expect(await (await fetch(`${url}/shop/shop.css`)).text()).toContain("color-scheme");
      });
    }
    expect(await runExample("example")).toMatch(/0\.\d+ against the bestsellers' 0\.\d+/);
    expect(await runExample("rows")).toBe("stove\n");
    await run("npx", "edge-als", "report", "--out", "report.html");
    expect(await readFile(join(cwd, "report.html"), "utf8")).toContain("<svg");
  });

  test("what the Dockerfile builds trains, tunes, and serves with routes about users closed", async () => {
    const image = await building;
    const { run, serving } = await withData(process.execPath, image.path("/data"));
    await run(image.entryPoint, "train", "ratings.csv", "--items", "movies.csv", "--method", "als-wr", "--no-validate");
    await run(
      image.entryPoint,
      ..."tune ratings.csv --method als-wr --rank 2,4 --iterations 2 --sample 0.2".split(" "),
    );
    await serving([image.entryPoint, ...image.command, "--port", "0", "--events", "events"], SERVING, async (url) => {
      const local = `http://127.0.0.1:${new URL(url).port}`;
      expect(await getJson(`${local}/v1/items/1/similar`)).toMatchObject(titled);
      expect((await fetch(`${local}/v1/items/1/top-users`)).status).toBe(403);
    });
  });

  test("on Node 20 with the newest wrangler, `start` names the remedy", async () => {
    const image = await building;
    const cli = image.path("/opt/edge-als/node_modules/edge-als/dist/scripts/cli.js");
    const { run } = shell(nodes[20], await scratchFolder());
    await expect(run("node", cli, "start", "--port", "0")).rejects.toThrow(/this is Node 20\..*wrangler@4\.86\.0/);
  });

  test("the tarball is under 1 MB, has Spark's job, and passes publint and attw", async () => {
    const [image, tarball] = [await building, await packedTarball()];
    expect((await stat(tarball)).size).toBeLessThan(1_000_000);
    const python = (await readdir("scripts/engines/spark", { recursive: true })).filter((file) => file.endsWith(".py"));
    const installed = image.path("/opt/edge-als/node_modules/edge-als/dist/scripts/engines/spark");
    expect(new Set(python.map((file) => existsSync(join(installed, file))))).toEqual(new Set([true]));
    const { run } = shell(process.execPath, ".");
    expect(await run(tool("publint"), "--strict", tarball)).toContain("All good");
    // That rule only says that a package is made of ES modules, as this one is meant to be.
    expect(await run(tool("attw"), tarball, "--ignore-rules", "cjs-resolves-to-esm")).toContain("No problems found");
  });
});
