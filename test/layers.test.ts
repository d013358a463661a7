import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** A part may import only from itself and from those before it. docs/architecture.md says what each does. */
const ORDER = [
  ..."kernel model search events signals ranking query explorer widget http index.ts worker.ts"
    .split(" ")
    .map((name) => `src/${name}`),
  ..."shared data fit pack evaluate engines jobs deploy outputs commands build cli.ts index.ts"
    .split(" ")
    .map((name) => `scripts/${name}`),
];

const sources = new Map(
  ["src", "scripts"]
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll("\\", "/")}`))
    .filter((file) => /(?<!\.d)\.ts$/.test(file))
    .map((file) => [file, readFileSync(file, "utf8")]),
);

/** Those of types alone count too. */
const imports = [...sources].flatMap(([file, text]) =>
  [...text.matchAll(/^(?:(?:import|export|\}).*from |import |.*\bimport\()"([^"]+)"/gm)].map(([, name]) => ({
    file,
    name,
  })),
);
const local = imports
  .filter(({ name }) => name.startsWith("."))
  .map(({ file, name }) => ({ file, target: posix.join(posix.dirname(file), name) }));

function circlesIn(edges) {
  const targets = Map.groupBy(edges, ({ file }) => file);
  const [circles, finished] = [[], new Set()];
  function visit(file, path) {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    if (finished.has(file)) return;
    for (const { target } of targets.get(file) ?? []) visit(target, [...path, file]);
    finished.add(file);
  }
  for (const file of targets.keys()) visit(file, []);
  return circles;
}

test("imports run one way", () => {
  expect(local.length).toBeGreaterThan(500);
  const placeOf = (path) => ORDER.indexOf(path.split("/").slice(0, 2).join("/"));
  expect(local.filter(({ file, target }) => placeOf(target) === -1 || placeOf(target) > placeOf(file))).toEqual([]);
});

test("no imports run in a circle", () => {
  expect(circlesIn(local)).toEqual([]);
  const { file, target } = local[0];
  expect(circlesIn([...local, { file: target, target: file }])).not.toEqual([]);
});

test("no signal imports another", () => {
  const isSignal = (path) => /^src\/signals\/(?!index\.ts)[^/]+$/.test(path);
  const toSignals = local.filter(({ file, target }) => file.startsWith("src/signals/") && isSignal(target));
  expect(new Set(toSignals.map(({ file }) => file))).toEqual(new Set(["src/signals/index.ts"]));
});

test("no two types share a name", () => {
  const names = [...sources.values()].flatMap(
    (text) => text.match(/(?<=^(?:export )?(?:abstract )?(?:interface|type|class) )\w+/gm) ?? [],
  );
  expect(names.length).toBeGreaterThan(300);
  expect(names.filter((name, place) => names.indexOf(name) !== place)).toEqual([]);
});

test("the Worker uses no Node API", () => {
  expect(imports.filter(({ file, name }) => file.startsWith("src") && name.startsWith("node:"))).toEqual([]);
});
