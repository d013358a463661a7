import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

/** A part may import only from itself and from those before it. docs/architecture.md says what each does. */
const ORDER = [
  ...["kernel", "model", "query", "explorer", "http", "index.ts", "worker.ts"].map((name) => `src/${name}`),
  ...[
    ...["atomic-file.ts", "kernel-module.ts", "machine.ts", "progress.ts", "random.ts", "usage-error.ts"],
    ...["build", "demo", "ingest", "pack", "train", "evaluate", "engine", "spark", "jobs", "tune"],
    ...["publish", "serve", "init", "report", "export", "batch", "library", "index.ts", "commands", "cli.ts"],
  ].map((name) => `scripts/${name}`),
];

const partOf = (path) => path.split(sep).slice(0, 2).join("/");
const imports = ["src", "scripts"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)))
  .filter((file) => /(?<!\.d)\.ts$/.test(file))
  .flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/^(?:(?:import|export|\}).*from |import |.*\bimport\()"([^"]+)"/gm)].map(
      ([, name]) => ({ file, name }),
    ),
  );

test("imports run one way", () => {
  const local = imports.filter(({ name }) => name.startsWith("."));
  expect(local.length).toBeGreaterThan(500);
  const wrong = local.filter(({ file, name }) => {
    const [from, to] = [file, join(dirname(file), name)].map((path) => ORDER.indexOf(partOf(path)));
    return to === -1 || to > from;
  });
  expect(wrong).toEqual([]);
});

test("the Worker uses no Node API", () => {
  expect(imports.filter(({ file, name }) => file.startsWith("src") && name.startsWith("node:"))).toEqual([]);
});
