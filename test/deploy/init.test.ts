import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { initProject } from "../../scripts/deploy/init/init-project.ts";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { wranglerApi } from "../../scripts/deploy/publish/toolchain.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";

async function projectWith(files: Record<string, string>) {
  const folder = await scratchFolder();
  for (const [file, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, file)), { recursive: true });
    await writeFile(join(folder, file), text);
  }
  return { folder, read: (file: string) => readFile(join(folder, file), "utf8") };
}

test("a new project gets a name that Cloudflare allows, and a second run changes nothing", async () => {
  const cwd = await scratchFolder();
  const folder = join(cwd, 'Café "Recs" $1');
  expect((await runCli(["init", folder], { cwd })).stdout).toContain("Created wrangler.toml");
  const project = readProject({ config: join(folder, "wrangler.toml") });
  expect(project).toMatchObject({ workerName: "cafe-recs-1", bucket: { bucket_name: "cafe-recs-1-models" } });
  const { dependencies } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"));
  expect(resolve(folder, dependencies["edge-als"].replace("file:", ""))).toBe(process.cwd());
  expect(initProject(folder)).toEqual({ created: [], extended: [] });
});

test("an npm project keeps its files, its scripts and its edge-als dependency", async () => {
  const before = { name: "@shop/site", scripts: { dev: "vite" }, devDependencies: { "edge-als": "file:../x.tgz" } };
  const { folder, read } = await projectWith({
    "package.json": JSON.stringify(before, undefined, "\t"),
    "src/index.ts": "// mine",
    ".gitignore": "node_modules",
  });
  expect(initProject(folder)).toEqual({
    created: ["wrangler.toml", "src/worker.ts"],
    extended: ["package.json", ".gitignore"],
  });
  expect(JSON.parse(await read("package.json"))).toEqual({
    name: before.name,
    scripts: { dev: "vite", deploy: "wrangler deploy" },
    devDependencies: { ...before.devDependencies, wrangler: expect.stringMatching(/^\^4/) },
  });
  expect(await read("package.json")).toContain('\n\t"name"');
  expect(await read("src/index.ts")).toBe("// mine");
  expect(await read("wrangler.toml")).toContain('main = "src/worker.ts"');
  expect(await read(".gitignore")).toMatch(/^node_modules\n\.wrangler\/\n/);
});

test.each([
  ["wrangler.toml", '# mine\nname = "shop"\nmain = "app.ts"\n[[kv_namespaces]]\nbinding = "CARTS"\nid = "1"'],
  ["wrangler.jsonc", '// mine\n{"name": "shop", "main": "app.ts", "kv_namespaces": [{"binding": "CARTS", "id": "1"}]}'],
])("a Worker's own %s gains the bindings, and loses nothing", async (file, text) => {
  const { folder, read } = await projectWith({ [file]: text, "app.ts": "// mine" });
  expect(initProject(folder)).toEqual({ created: ["package.json", ".gitignore"], extended: [file], mountIn: "app.ts" });
  expect(readProject({ config: join(folder, file) }).bucket.bucket_name).toBe("shop-models");
  expect(await read(file)).toMatch(/mine[\s\S]*CARTS[\s\S]*POINTER/);
  expect(initProject(folder).extended).toEqual([]);
});

test.each([
  [{ "package.json": "{" }, /not valid JSON/],
  [
    { "wrangler.toml": 'name = "shop"\nkv_namespaces = [{ binding = "CARTS", id = "1" }]' },
    /inline list[\s\S]*POINTER/,
  ],
])("%j cannot be added to, and is left as it is", async (files, message) => {
  const { folder, read } = await projectWith(files);
  expect(() => initProject(folder)).toThrow(message);
  const [[file, text]] = Object.entries(files);
  expect([await readdir(folder), await read(file)]).toEqual([[file], text]);
});

const eventsOf = (config: string) => {
  const { durable_objects, migrations, exports } = wranglerApi().unstable_readConfig({ config });
  return { bindings: durable_objects.bindings, migrations, exports };
};
const BINDING = { name: "EVENTS", class_name: "EventStore" };
const MIGRATION = { tag: "edge-als-events", new_sqlite_classes: ["EventStore"] };
const EXPORT = 'export { EventStore } from "edge-als/worker";';

test("--events gives the same project at once as it does later, and a second run changes nothing", async () => {
  const [atOnce, later] = [await projectWith({}), await projectWith({})];
  expect((await runCli(["init", "--events"], { cwd: atOnce.folder })).stdout).toContain("edge-als retrain");
  initProject(later.folder);
  const extended = ["wrangler.toml", "src/index.ts", ".gitignore"];
  expect(initProject(later.folder, { events: true })).toEqual({ created: [], extended });
  for (const { folder, read } of [atOnce, later]) {
    expect(eventsOf(join(folder, "wrangler.toml"))).toMatchObject({ bindings: [BINDING], migrations: [MIGRATION] });
    expect(await read("src/index.ts")).toContain(EXPORT);
    expect(await read(".gitignore")).toContain("pulled-events.jsonl");
    expect(initProject(folder, { events: true })).toEqual({ created: [], extended: [] });
  }
});

const CARTS = { name: "CARTS", class_name: "Cart" };
const OWN = { name: "shop", main: "app.ts", durable_objects: { bindings: [CARTS] } };
const OWN_TOML = `name = "shop"\nmain = "app.ts"\n[[durable_objects.bindings]]\nname = "CARTS"\nclass_name = "Cart"\n`;
const FIRST = { tag: "v1", new_sqlite_classes: ["Cart"] };
const DECLARED = { type: "durable-object", storage: "sqlite" };

test.each([
  [
    "wrangler.toml",
    `${OWN_TOML}[[migrations]]\ntag = "v1"\nnew_sqlite_classes = ["Cart"]`,
    { migrations: [FIRST, MIGRATION] },
  ],
  ["wrangler.jsonc", JSON.stringify({ ...OWN, migrations: [FIRST] }), { migrations: [FIRST, MIGRATION] }],
  [
    "wrangler.toml",
    `${OWN_TOML}[exports.Cart]\ntype = "durable-object"\nstorage = "sqlite"`,
    { migrations: [], exports: { EventStore: DECLARED } },
  ],
  [
    "wrangler.json",
    JSON.stringify({ ...OWN, exports: { Cart: DECLARED } }),
    { exports: { Cart: DECLARED, EventStore: DECLARED } },
  ],
])("--events adds to a %s that has Durable Objects of its own", async (file, text, expected) => {
  const { folder, read } = await projectWith({ [file]: text, "app.ts": "// mine" });
  expect(initProject(folder, { events: true })).toMatchObject({ extended: [file, "app.ts"], mountIn: "app.ts" });
  expect(eventsOf(join(folder, file))).toMatchObject({ bindings: [CARTS, BINDING], ...expected });
  expect(await read("app.ts")).toBe(`// mine\n\n${EXPORT}\n`);
  expect(initProject(folder, { events: true }).extended).toEqual([]);
});

test.each([
  ['[[queues.producers]]\nbinding = "EVENTS"\nqueue = "q"', /already uses the name EVENTS/],
  ['[durable_objects]\nbindings = [{ name = "CARTS", class_name = "Cart" }]', /inline list[\s\S]*EventStore/],
])("--events leaves a project with %j as it is", async (text, message) => {
  const { folder } = await projectWith({ "wrangler.toml": `name = "shop"\n${text}` });
  expect(() => initProject(folder, { events: true })).toThrow(message);
  expect(await readdir(folder)).toEqual(["wrangler.toml"]);
});

test.each([
  ["no project", {}, "wrangler.toml"],
  ["a TOML file with no variables", { "wrangler.toml": 'name = "shop"\n# [vars]' }, "wrangler.toml"],
  [
    "a TOML file with some",
    { "wrangler.toml": 'name = "shop"\n[vars] # mine\nA = "b"\n[limits]\ncpu_ms = 9' },
    "wrangler.toml",
  ],
  ["a JSON file with some", { "wrangler.json": '{"name": "shop", "vars": {"A": "b"}}' }, "wrangler.json"],
])("the store's location and jurisdiction are added to %s, and never changed", async (name, files, file) => {
  const { folder } = await projectWith(files);
  await cliJson(["init", folder, "--location", "weur", "--jurisdiction", "eu"]);
  const config = () => wranglerApi().experimental_readRawConfig({ config: join(folder, file) }).rawConfig;
  const vars = { EVENT_LOCATION: "weur", EVENT_JURISDICTION: "eu", ...(name.endsWith("some") && { A: "b" }) };
  expect([config().vars, config().durable_objects.bindings]).toEqual([vars, [BINDING]]);
  expect(initProject(folder, { events: true, jurisdiction: "eu" }).extended).toEqual([]);
  expect(() => initProject(folder, { events: true, jurisdiction: "us" })).toThrow(/"eu".*cannot move/);
});
