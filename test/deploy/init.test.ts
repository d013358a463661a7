import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { initProject } from "../../scripts/deploy/init/init-project.ts";
import { readProject } from "../../scripts/deploy/publish/project.ts";
import { runCli } from "../support/cli.ts";
import { scratchFolder } from "../support/environment.ts";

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
